"""`koppel sweep`: many cases of one chapter, gathered in one table."""

import json
import sys
from contextlib import closing, suppress
from pathlib import Path

from koppel.pipeline._run import RunError
from koppel.pipeline._sweep.cases import Sweep
from koppel.pipeline._sweep.folder import Cases, claimed
from koppel.pipeline._sweep.one_case import Job
from koppel.pipeline._sweep.results import Row, write_chart, write_table


def run_sweep(sweep: Sweep, out: Path, *, jobs: int, scheduler: str | None, full: bool) -> None:
    """Compute the cases that `out` lacks or holds out of date, and write its table and chart."""
    from tqdm import tqdm

    from koppel.pipeline._sweep import answer
    from koppel.pipeline._sweep.cluster import run_on
    from koppel.pipeline._sweep.local import run_here

    for note in sweep.notes:
        print(f"koppel: note: {note}", file=sys.stderr)
    with claimed(out):
        notebook = sweep.notebook.path.read_text(encoding="utf-8")
        cases = Cases(sweep, out, full=full)
        keys = cases.keys
        ended = {key: ("", found) for key in keys if (found := cases.summary(key)) is not None}
        due = {
            key: Job(notebook, case, str(sweep.folder), full)
            for key, case in zip(keys, sweep.cases, strict=True)
            if key not in ended
        }
        waiting = f"{len(due)} case{'s' * (len(due) != 1)} to compute"
        print(f"{sweep.notebook.name}: {waiting}, {len(ended)} up to date", flush=True)

        def rows() -> list[Row]:
            each = zip(keys, sweep.cases, sweep.labels, strict=True)
            return [Row(key, case, *ended[key], own) for key, case, own in each if key in ended]

        answer.withdraw(out)
        try:
            with closing(
                run_on(scheduler, due) if scheduler and due else run_here(due, jobs)
            ) as outcomes:
                for key, outcome in tqdm(outcomes, total=len(due), unit="case", disable=not due):
                    cases.save(key, outcome)
                    summary = {} if outcome.error else json.loads(outcome.files["summary.json"])
                    ended[key] = outcome.error, summary
        except BaseException:
            with suppress(OSError):  # the first fault is the one to tell
                (out / "results.svg").unlink(missing_ok=True)
                if ended:
                    write_table(rows(), out)
            raise
        write_table(rows(), out)
        figure = write_chart(rows(), out, sweep.notebook.name)
        answer.write(sweep, rows(), figure, out)
    print(f"To read or hand on: {out / 'report.html'}, results.xlsx", file=sys.stderr)
    print(f"Results are in {out / 'results.csv'}")
    if failed := [(n, row.error) for n, row in enumerate(rows(), 1) if row.error]:
        share = f"{len(failed)} of {len(keys)} case{'s' * (len(keys) > 1)}"
        raise RunError(f"{share} failed. Case {failed[0][0]}: {failed[0][1]}")
