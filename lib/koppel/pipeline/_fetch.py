"""`koppel fetch`: an edition's sources, or a real weather year for the building stock."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import yaml

from koppel._errors import InputError
from koppel._files import draft_of
from koppel._paths import DOWNLOADS

if TYPE_CHECKING:
    import pandas as pd

    from koppel.data._dwd import StationRecord

_OPENING = "# Written by `koppel fetch dwd`, which replaces this file. Edit a copy."


def fetch(what: str, year: int | None, out: Path | None) -> None:
    if what == "dwd":
        if year is None:
            raise InputError("fetch dwd: needs a year, as in --year 2012")
        _weather_year(year, out.expanduser() if out else DOWNLOADS / f"dwd-{year}")
    elif year is not None or out is not None:
        raise InputError(f"fetch {what}: --year and --out belong to `koppel fetch dwd`")
    else:
        from koppel.data._prepare import prepare

        print(prepare(what))


def _weather_year(year: int, folder: Path) -> None:
    from koppel.data._dwd import fetch_year
    from koppel.data.parameters import read_table
    from koppel.studies.stock.sites import study_sites

    scenario = folder / "sites.yaml"
    if folder.is_file():
        raise InputError(f"{folder}: is a file; --out needs a folder")
    if scenario.exists() and not scenario.read_bytes().startswith(_OPENING.encode()):
        raise InputError(f"{scenario}: was not written by Koppel; choose another folder")
    places = read_table("stock/sites")
    records = fetch_year(places, year, folder)

    sites, remarks = [], []
    for site in study_sites("all"):
        own = [record for record in records if record.place == site.name]
        # The first file that has an hour counts, so the nearest other station fills the gaps.
        spare = [_nearest_other(record, records, places) for record in own if record.missing_hours]
        files = [file.name for record in (*own, *spare) if record for file in record.files]
        position = {key: float(places[key][site.name]) for key in ("latitude", "longitude")}
        weather = {"files": files, "year": year}
        sites.append(
            {"name": site.name, "share": float(site.share), **position, "weather": weather}
        )
        for record in own:
            what = f"{site.name}, {record.quantity}"
            if not record.own:
                remarks.append(f"{what}: from {record.station}, {record.distance_km:.0f} km away")
            if hours := record.missing_hours:
                remarks.append(f"{what}: {hours} hours are missing; the nearest station fills in")
    comments = [_OPENING, "# Source: Deutscher Wetterdienst", *(f"# {line}" for line in remarks)]
    body = yaml.safe_dump({"base": "WV8B", "sites": sites}, allow_unicode=True, sort_keys=False)
    with draft_of(scenario) as draft:
        draft.write_text("\n".join([*comments, body]), encoding="utf-8")
    print(*remarks, f"The weather of {year} at {len(sites)} sites is ready. Run it with", sep="\n")
    print(f"  koppel run stock-variant -p scenario_file {shlex.quote(str(scenario))}")


def _nearest_other(
    record: "StationRecord", records: list["StationRecord"], places: "pd.DataFrame"
) -> "StationRecord | None":
    from koppel.data._places import distance_km

    def distance(other: "StationRecord") -> float:
        return distance_km(places.loc[record.place], places.loc[other.place])

    others = [r for r in records if r.quantity == record.quantity and r.station != record.station]
    return min(others, key=distance, default=None)
