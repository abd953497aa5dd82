"""`koppel fetch`: an edition's sources, or a real weather year for the building stock."""

import re
import shlex
from pathlib import Path, PurePath, PureWindowsPath

import pandas as pd
import yaml

from koppel._errors import InputError
from koppel._files import draft_of
from koppel._paths import DOWNLOADS
from koppel.data._dwd import StationRecord, fetch_year
from koppel.data._places import distance_km
from koppel.data._prepare import prepare
from koppel.data.gaps import fill_short_gaps
from koppel.data.parameters import read_table
from koppel.data.reading._weather import LONGEST_GAP
from koppel.data.timeaxis import year_axis

_OPENING = "# Written by `koppel fetch dwd`, which replaces this file. Edit a copy."


def fetch(what: str, year: int | None, out: Path | None) -> None:
    if what == "dwd":
        if year is None:
            raise InputError("fetch dwd: needs a year, as in --year 2012")
        _weather_year(year, out.expanduser() if out else DOWNLOADS / f"dwd-{year}")
    elif year is not None or out is not None:
        raise InputError(f"fetch {what}: --year and --out belong to `koppel fetch dwd`")
    else:
        print(prepare(what))


def _weather_year(year: int, folder: Path) -> None:
    from koppel.studies.stock.climate.sites import study_sites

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
        spares: list[StationRecord] = []
        for record in own:
            what = f"{site.name}, {record.quantity}"
            if not record.own:
                remarks.append(f"{what}: from {record.station}, {record.distance_km:.0f} km away")
            if (heights := record.wind_heights_m(year)) and heights != [10]:
                listed = " and ".join(f"{height:g}" for height in heights)
                remarks.append(f"{what}: measured at {listed} m, and brought to 10 m")
            if record.missing_hours:
                others, outcome = _fillers(record, records, places, year)
                spares += others
                hours = "hour is" if record.missing_hours == 1 else "hours are"
                remarks.append(f"{what}: {record.missing_hours} {hours} missing; {outcome}")
        # The first file that has an hour counts, so the others only fill the gaps.
        files = [file.name for record in (*own, *spares) for file in record.files]
        position = {key: float(places[key][site.name]) for key in ("latitude", "longitude")}
        weather = {"files": files, "year": year}
        sites.append(
            {"name": site.name, "share": float(site.share), **position, "weather": weather}
        )
    comments = [_OPENING, "# Source: Deutscher Wetterdienst", *(f"# {line}" for line in remarks)]
    body = yaml.safe_dump({"base": "WV8B", "sites": sites}, allow_unicode=True, sort_keys=False)
    with draft_of(scenario) as draft:
        draft.write_text("\n".join([*comments, body]), encoding="utf-8")
    print(*remarks, f"The weather of {year} at {len(sites)} sites is ready. Run it with", sep="\n")
    print(f"  koppel run stock-variant -p scenario_file {_quoted(scenario)}")


def _quoted(path: PurePath) -> str:
    """As one word for the system's shell. Windows' cmd knows no single quotes."""
    if not isinstance(path, PureWindowsPath):
        return shlex.quote(str(path))
    return f'"{path}"' if re.search(r"[^\w.:\\-]", str(path)) else str(path)


def _fillers(
    record: StationRecord, records: list[StationRecord], places: pd.DataFrame, year: int
) -> tuple[list[StationRecord], str]:
    """The nearest stations that hold what the record lacks, and a remark on them."""

    def distance(other: StationRecord) -> float:
        return distance_km(places.loc[record.place], places.loc[other.place])

    missing, fillers = record.missing, []
    for other in sorted((r for r in records if r.quantity == record.quantity), key=distance):
        if (missing & ~other.missing).any():
            missing = missing & other.missing
            fillers.append(other)
    what = f"{record.place}, {record.quantity}: at every station fetched it"
    try:
        fill_short_gaps(pd.Series(0.0, year_axis(year), name=what).mask(missing), LONGEST_GAP)
    except InputError as error:
        raise InputError(f"{error}. Choose another year") from None
    outcomes = [f"filled from {', '.join(other.station for other in fillers)}"] * bool(fillers)
    if missing.any():
        verb, them = ("comes", "it") if missing.sum() == 1 else ("come", "them")
        outcomes.append(f"{missing.sum()} that no station has {verb} from the hours around {them}")
    return fillers, ", and ".join(outcomes)
