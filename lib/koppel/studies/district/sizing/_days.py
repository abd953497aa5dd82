"""A year as a few typical days, and the order in which they follow each other."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._schema import Array


class Days(NamedTuple):
    """Each day of the year is stood in for by the mean of its kind."""

    kind: NDArray[np.int64]
    """By day."""
    step_h: int

    @property
    def weight(self) -> Array:
        """The number of days of each kind."""
        return np.bincount(self.kind).astype(float)

    def typical(self, hourly: Array) -> Array:
        """Hourly values as kinds × steps, and whatever further axes they have."""
        steps = hourly.reshape(len(self.kind), -1, self.step_h, *hourly.shape[1:]).mean(axis=2)
        return np.array([steps[self.kind == kind].mean(axis=0) for kind in range(len(self.weight))])


def typical_days(features: Sequence[Array], alone: Sequence[int], kinds: int, step_h: int) -> Days:
    """Group days by Ward's method on hourly `features`. The days `alone` stand for themselves."""
    from scipy.cluster.hierarchy import fcluster, linkage

    table = np.hstack([feature.reshape(-1, 24) for feature in features])
    kind = fcluster(linkage(table, "ward"), kinds, "maxclust")
    kind[list(alone)] = kinds + 1 + np.arange(len(alone))
    return Days(np.unique(kind, return_inverse=True)[1], step_h)
