import highspy
import linopy
import pytest

from koppel.solvers._highs import Resolvable, solve


def least_of_three():
    model = linopy.Model()
    x = model.add_variables(name="x")
    model.add_constraints(x >= 3)
    model.add_objective(2 * x)
    return model


def someone_else_solves(threads):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", threads)
    highs.minimize(highs.addVariable(lb=1))
    return highs.getModelStatus()


@pytest.mark.parametrize(
    "cost", [lambda model: solve(model).objective, lambda model: Resolvable(model).solve({})[0]]
)
def test_other_solves_in_the_process_may_use_any_number_of_threads(cost):
    someone_else_solves(0)
    assert cost(least_of_three()) == 6
    assert someone_else_solves(3) == highspy.HighsModelStatus.kOptimal
    assert cost(least_of_three()) == 6
