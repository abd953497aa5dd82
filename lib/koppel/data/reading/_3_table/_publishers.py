"""The few steps that a publisher's table needs beyond its description in `_formats`."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from koppel._errors import InputError
from koppel.data.reading._1_cells._stamps import DAY_S
from koppel.data.reading._3_table._dwd_records import complete_dwd
from koppel.data.reading._3_table._formats import DWD, OPEN_METEO, ROLES
from koppel.data.reading._3_table._table import Place, Table
from koppel.data.reading._zones import BERLIN, fixed


def complete(table: Table, title: list[list[str]], metadata: dict[str, bytes]) -> None:
    if table.format.keys:
        _spread(table)
    if table.format.means:
        _tell_means_from_readings(table, table.format.means)
    if table.format is DWD:
        complete_dwd(table, metadata)
    elif table.format is OPEN_METEO:
        _open_meteo(table, title)
    elif table.format.name in ("Energy-Charts", "ENTSO-E") and table.zone and table.zone.loose:
        table.zone = BERLIN  # "GMT+1" and "CET" include summer time here.
    elif table.format.name.startswith("SMARD"):
        _german_price(table)
    _rename(table)


def _spread(table: Table) -> None:
    """ENTSO-E's newer exports have a row per time, area, auction and type of plant."""
    if "Sequence" in table.rows:
        later = table.rows["Sequence"].str.contains(r"[2-9]").to_numpy()
        if later.all():
            raise InputError("holds only sequence 2, not the coupled auction. Export sequence 1")
        if later.any():
            table.keep(np.flatnonzero(~later))
            table.notes.append("Took sequence 1, the coupled auction, and left out the others")
    keys = [key for key in table.format.keys[:2] if key in table.rows]
    keys = [key for key in keys if table.rows[key].nunique() > 1 or key != "Area"]
    if not keys:
        return
    label = table.rows[keys[0]]
    for key in keys[1:]:
        label = label + " " + table.rows[key]
    # Bidding zones that follow each other, as DE-AT-LU and DE-LU do, make one series.
    if keys == ["Area"] and not table.rows.groupby("wall_s")["Area"].nunique().gt(1).any():
        return
    rows = table.rows.assign(repeat=table.rows.groupby([label, "wall_s"]).cumcount())
    slot = rows.groupby(["wall_s", "repeat"], sort=False).ngroup().to_numpy()
    columns = {}
    for name, values in table.values.items():
        for kind, part in values.set_axis(slot).groupby(label.to_numpy(), sort=False):
            new = str(kind) if table.values.shape[1] == 1 else f"{kind} - {name}"
            columns[new], table.units[new] = part, table.units[str(name)]
    table.rows = table.rows.iloc[np.unique(slot, return_index=True)[1]]
    table.values = pd.DataFrame(columns).sort_index().set_axis(table.rows.index)


def _tell_means_from_readings(table: Table, means: str) -> None:
    """A row with means is stamped at their end. One of readings alone keeps its moment."""
    readings = [str(name) for name in table.values if not _is_among(name, means)]
    daily = not (table.wall_s % DAY_S).any()
    has_means = len(readings) < table.values.shape[1] and not daily
    table.stamps = "end" if has_means else "start"
    table.readings = {} if daily else dict.fromkeys(readings, float(has_means))


def _rename(table: Table) -> None:
    for old in sorted(table.values.columns, key=len):
        for pattern, (new, unit) in table.format.columns.items():
            if _is_among(old, pattern) and new not in table.values:
                table.rename({old: new})
                table.units[new] = unit or table.units[new]


def _is_among(name: object, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, str(name).replace(" ", "_"), re.I))


def _german_price(table: Table) -> None:
    """Germany's bidding zone was DE-AT-LU until 30 September 2018, and is DE-LU since."""
    zones = [
        values
        for pattern in ROLES["price"][1:3]
        for name, values in table.values.items()
        if re.search(pattern, str(name), re.I) and values.notna().any()
    ]
    if len(zones) == 2:
        table.values.insert(0, "Germany", zones[0].fillna(zones[1]))
        table.units["Germany"] = table.units[str(zones[0].name)]
        table.notes.append("Added the column Germany: the zone DE-AT-LU, then DE-LU")


def _open_meteo(table: Table, title: list[list[str]]) -> None:
    """One offset holds for the whole file, whatever zone it names."""
    if sums := [name for name in table.readings if table.units[name] == "mm"]:
        table.readings = {name: at for name, at in table.readings.items() if name not in sums}
        if table.stamps == "start":
            table.notes.append(
                f"{', '.join(sums)}: each value is the sum of the step before its row"
            )
    keys = [[cell.lower() for cell in row] for row in title]
    at = next((n for n, row in enumerate(keys[:-1]) if "utc_offset_seconds" in row), None)
    if at is not None:
        about = dict(zip(keys[at], (cell.replace(",", ".") for cell in keys[at + 1]), strict=True))
        with suppress(KeyError, ValueError):
            table.zone = fixed(float(about["utc_offset_seconds"]))
            table.place = Place(*(float(about[k]) for k in ("latitude", "longitude", "elevation")))  # type: ignore[arg-type]
