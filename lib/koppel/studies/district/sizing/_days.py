"""A year as a few typical days, and the order in which they follow each other."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from koppel._schema import Array
from koppel.studies.district.sizing._site import Site

_KINDS, STEP_H = 12, 3


class Days(NamedTuple):
    """Each day of the year is stood in for by the mean of its kind."""

    kind: NDArray[np.int64]
    """By day."""

    @property
    def weight(self) -> Array:
        """The number of days of each kind."""
        return np.bincount(self.kind).astype(float)

    def typical(self, hourly: Array) -> Array:
        """Hourly values as kinds × steps, and whatever further axes they have."""
        steps = hourly.reshape(len(self.kind), -1, STEP_H, *hourly.shape[1:]).mean(axis=2)
        return np.array([steps[self.kind == kind].mean(axis=0) for kind in range(len(self.weight))])


def typical_days(site: Site) -> Days:
    """Group days by Ward's method on load, price and what each unit can give.

    The hardest days stand for themselves.
    """
    from scipy.cluster.hierarchy import fcluster, linkage

    load, price = site.load_mw, site.series["price_eur_per_mwh"].to_numpy(float)
    varying = [o.most for o in site.offers.values() if o.most.std() > 0.01]
    features = [4 * load / site.peak_mw, 0.4 * price / (price.std() or 1.0), *varying]
    table = np.hstack([feature.reshape(-1, 24) for feature in features])
    kind = fcluster(linkage(table, "ward"), _KINDS, "maxclust")
    alone = sorted({hour // 24 for hour in hardest(load, varying)})
    kind[alone] = _KINDS + 1 + np.arange(len(alone))
    return Days(np.unique(kind, return_inverse=True)[1])


def hardest(load: Array, offers: Iterable[Array]) -> list[int]:
    """Where the load is highest, and where it is highest over what each unit can give."""
    steady = [np.maximum(most, 0.01 * most.max()) for most in offers if (most > 0).mean() > 0.6]
    return sorted({int((load / most).argmax()) for most in (1, *steady)})
