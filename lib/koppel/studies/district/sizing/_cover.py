"""Whether given sizes can cover each hour of the real year, which typical days do not show."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel._jit import kernel
from koppel._schema import Array
from koppel.solvers._commitment import Store
from koppel.studies.district.law import _acts as acts
from koppel.studies.district.operation._shortfall import UnmetLoadError
from koppel.studies.district.sizing._candidates import Sizes
from koppel.studies.district.sizing._site import Site
from koppel.studies.district.units import DEFAULTS, HeatPumpUnit

_ROUNDING = 1e-9  # of the year's heat
_MOST_STEPS, _LEAST_STEP, _MOST_STEP = 200, 0.002, 0.1  # of the highest load, or a store's size


def missing_mw(site: Site, sizes: Sizes, units: Iterable[str], reserve_mw: float = 0.0) -> Array:
    """The load that these units leave unmet, although they keep the store as full as they can."""
    spare_mw = sum(sizes[name] * site.offers[name].most for name in units) - site.load_mw
    store = Store()
    for name, largest in site.stores.items():
        if sizes[name]:
            start = largest.start * sizes[name] / largest.capacity
            store = largest._replace(capacity=sizes[name], start=start, least_end=start)
    return _unmet(spare_mw - reserve_mw, Store(*map(float, store)))


def least_fossil_mwh(site: Site, sizes: Sizes) -> float:
    """The least heat that does not count, if units are called in the order of what counts."""
    levels = sorted({0.0, *(offer.fossil for offer in site.offers.values())})
    return sum(
        (high - low)
        * missing_mw(site, sizes, [n for n, o in site.offers.items() if o.fossil <= low]).sum()
        for low, high in pairwise(levels)
    )


def _largest_plants(site: Site) -> list[Sizes]:
    """Every unit at its most, with each store in turn."""
    units = {name: site.ranges[name].most for name in site.offers}
    return [
        units | {name: site.ranges[name].most * (name == built) for name in site.stores}
        for built in site.stores or [None]
    ]


def most_share(site: Site) -> float:
    return 1 - min(least_fossil_mwh(site, sizes) for sizes in _largest_plants(site)) / site.heat_mwh


def check_reach(site: Site, share: float) -> None:
    """Refuse a load, or a share, that even the largest plant of the list cannot meet."""
    missing = min(
        (missing_mw(site, sizes, site.offers) for sizes in _largest_plants(site)), key=np.sum
    )
    if missing.sum() > _ROUNDING * site.heat_mwh:
        hours = pd.Series(missing, site.series.index)[missing > 0]
        error = UnmetLoadError(
            f"no plant of the list can meet the load in {len(hours):,} hours, from "
            f"{hours.index[0]} to {hours.index[-1]}. With every candidate at its largest, up to "
            f"{hours.max():.4g} MW are missing, at {hours.idxmax()}. Raise a `max_mw`, or add a "
            "unit of that size which runs in any weather, such as {type: gas_boiler}"
        )
        error.missing_mw = hours
        raise error
    if (best := most_share(site)) < share - _ROUNDING:
        pumps = [one.name for one in site.candidates.units if isinstance(one.part, HeatPumpUnit)]
        why = "".join(
            f". {name!r} counts only in part, as its seasonal COP lies below "
            f"{DEFAULTS['renewable_least_spf']:g}; a lower supply temperature would raise it"
            for name in pumps
            if site.offers[name].fossil
        )
        raise InputError(
            f"no plant of the list reaches a renewable share of {share:.1%}: with every candidate "
            f"at its largest, it is {np.floor(1000 * best) / 1000:.1%}. Raise a limit, or add a "
            "candidate that counts in full, such as {type: wood_boiler}, or a store" + why
        )


def enlarged(site: Site, sizes: Sizes, fossil_mwh: float, reserve_mw: float = 0.0) -> Sizes:
    """The sizes, grown where that is cheapest until they can meet the load and the limit."""
    # If no fossil heat is allowed, a unit that makes some may never run, and is not built.
    usable = [name for name, offer in site.offers.items() if fossil_mwh or not offer.fossil]
    idle = [name for name in site.offers if name not in usable and not site.by_name[name].is_fixed]
    sizes = {**sizes, **dict.fromkeys(idle, 0.0)}

    def lack_mwh(sizes: Sizes) -> float:
        unmet = missing_mw(site, sizes, usable, reserve_mw).sum()
        return float(unmet + max(least_fossil_mwh(site, sizes) - fossil_mwh, 0.0))

    step, open_stores = _LEAST_STEP, [n for n in site.stores if sizes[n]] or site.stores
    for _ in range(_MOST_STEPS):
        if (lack := lack_mwh(sizes)) <= _ROUNDING * site.heat_mwh:
            break
        gains = {}
        for name in (*usable, *open_stores):
            scale = site.peak_mw if name in site.offers else max(sizes[name], site.peak_mw)
            size = float(np.clip(sizes[name] + step * scale, *site.ranges[name]))
            if size > sizes[name] and (gain := lack - lack_mwh({**sizes, name: size})) > 0:
                dearer = site.capital_eur(name, size) - site.capital_eur(name, sizes[name])
                if name in site.offers:  # It also raises the peak of the power drawn.
                    drawn_mw = max(-site.offers[name].power.min(), 0) * (size - sizes[name])
                    dearer += acts.grid_prices(site.law, long_use=True)[1] * drawn_mw
                gains[name, size] = gain / max(dearer, 1e-9)
        if not gains:
            break
        name, size = max(gains, key=gains.__getitem__)
        sizes, step = {**sizes, name: size}, min(1.3 * step, _MOST_STEP)
        open_stores = [name] if name in site.stores else open_stores
    return sizes


@kernel
def _unmet(spare_mw: Array, store: Store) -> Array:
    unmet, content = np.zeros(len(spare_mw)), store.start
    for t, spare in enumerate(spare_mw):
        content *= store.kept
        if spare >= 0:
            content = min(content + store.efficiency * min(spare, store.max_flow), store.capacity)
        else:
            given = min(-spare, store.max_flow, store.efficiency * content)
            content, unmet[t] = content - given / store.efficiency, -spare - given
    # What the store lacks at the end was not there to give: it counts for the last hours drawn on.
    lacking = store.efficiency * (store.least_end - content)
    for t in range(len(spare_mw) - 1, -1, -1):
        taken = max(min(lacking, -spare_mw[t] - unmet[t]), 0.0)
        unmet[t], lacking = unmet[t] + taken, lacking - taken
    return unmet
