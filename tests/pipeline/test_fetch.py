"""`koppel fetch dwd` against invented records, served on loopback in DWD's layout."""

import zipfile
from functools import cache

import pandas as pd
import pytest
import yaml

from koppel import InputError
from koppel.data._dwd import fetch_year
from koppel.data.parameters import read_table
from koppel.pipeline.cli import main
from koppel.studies.stock import Scenario
from koppel.studies.stock.climate.sites import site_weather

HEADER = (
    "Stations_id von_datum bis_datum Stationshoehe geoBreite geoLaenge Stationsname Bundesland "
    "Abgabe\r\n----------- --------- --------- ------------- --------- --------- ------ ----\r\n"
)
FOLDERS = {"TU": "air_temperature", "FF": "wind", "ST": "solar"}
COLUMNS = {
    "TU": ("QN_9;TT_TU;RF_TU", "    3;{:6};  80.0"),
    "FF": ("QN_3;   F;   D", "   10;{:6}; 270"),
    "ST": (
        "QN_592;ATMO_LBERG;FD_LBERG;FG_LBERG;SD_LBERG;ZENIT;MESS_DATUM_WOZ",
        "    1;   -999;{0:6};{0:6};   0;    90.00",
    ),
}
PLACE = pd.DataFrame({"latitude": 49.5, "longitude": 11.05, "altitude_m": 314}, ["Nürnberg"])


@cache
def lines(code, start, end, value, gap):
    names, cells = COLUMNS[code]
    hours = pd.date_range(start, f"{end} 23:00", freq="h").strftime("%Y%m%d%H")
    hours = [hour for hour in hours if not (gap and gap[0] <= hour < gap[1])]
    row = (
        "{0}:00;" + cells.format(value) + ";{0}:00" if code == "ST" else "{};" + cells.format(value)
    )
    rows = [f"       NUMBER;{row.format(hour)};eor" for hour in hours]
    return "\r\n".join([f"STATIONS_ID;MESS_DATUM;{names};eor", *rows, ""])


@pytest.fixture
def station(server):
    """Put a station on the server. Its historical files end on `split`, where recent ones begin."""

    def add(
        number,
        name,
        position,
        codes=FOLDERS,
        start="20111231",
        split="20130101",
        value=3.0,
        gap=None,
        height_m=None,
    ):
        latitude, longitude, altitude_m = position
        line = f"{number:05} {start} 20130102 {altitude_m:14.0f} {latitude:11.4f} {longitude:9.4f} "
        for code in codes:
            files = {
                "historical": (f"{start}_{split}_hist", start, split),
                "recent": ("akt", split, "20130102"),
            }
            for age, (tail, *days) in (
                {"": ("row", start, "20130102")} if code == "ST" else files
            ).items():
                folder = server.folder / FOLDERS[code] / age
                folder.mkdir(parents=True, exist_ok=True)
                with (folder / f"{code}_Stundenwerte_Beschreibung_Stationen.txt").open(
                    "ab"
                ) as file:
                    text = f"{line}{name:41}Bayern{'Frei':>39}   \r\n"
                    file.write((text if file.tell() else HEADER + text).encode("latin-1"))
                path = folder / f"stundenwerte_{code}_{number:05}_{tail}.zip"
                with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                    archive.writestr(f"Metadaten_Geographie_{number:05}.txt", "")
                    archive.writestr(
                        f"produkt_{code.lower()}_stunde_{'_'.join(days)}_{number:05}.txt",
                        lines(code, *days, value, gap).replace("NUMBER", str(number)),
                    )
                    if height_m:
                        archive.writestr(
                            f"Metadaten_Geraete_Windgeschwindigkeit_{number:05}.txt",
                            f"{number};{name};13;52;81;{height_m};19900101;20200101;Sensor;;eor;",
                        )

    return add


@pytest.mark.slow
def test_the_scenario_holds_all_sites_and_dwds_files_as_they_are(station, server, tmp_path, capsys):
    places = read_table("stock/sites")[["latitude", "longitude", "altitude_m"]]
    names = {"Hamburg": "Hamburg-Fuhlsbüttel", "Stuttgart": "Stuttgart (Schnarrenberg)"}
    for number, (name, position) in enumerate(places.iterrows(), 1):
        station(
            number, names.get(name, name), position, ["TU", "FF"] if name == "Bremen" else FOLDERS
        )
    out = tmp_path / "my weather"
    assert main(["fetch", "dwd", "--year", "2012", "--out", str(out)]) == 0
    said = capsys.readouterr().out
    assert "Bremen, irradiance: from Hamburg-Fuhlsbüttel, 102 km away" in said
    assert said.count("km away") == 1

    scenario = yaml.safe_load((out / "sites.yaml").read_text(encoding="utf-8"))
    assert scenario["base"] == "WV8B"
    assert [site["name"] for site in scenario["sites"]] == list(places.index)
    assert sum(site["share"] for site in scenario["sites"]) == pytest.approx(1)
    files = [f"stundenwerte_{code}_00001_20111231_20130101_hist.zip" for code in ("TU", "FF")]
    files.append("stundenwerte_ST_00001_row.zip")
    assert scenario["sites"][0]["weather"] == {"files": files, "year": 2012}
    assert (out / files[2]).read_bytes() == (server.folder / "solar" / files[2]).read_bytes()

    sites = Scenario.read(out / "sites.yaml").sites
    assert site_weather(sites[0]).frame["temp_air"].tolist() == pytest.approx([3.0] * 8784)


def fetch_with(station, out, gaps):
    places = read_table("stock/sites")[["latitude", "longitude", "altitude_m"]]
    for number, (name, position) in enumerate(places.iterrows(), 1):
        station(number, name, position, ["TU", "ST"])
        wind = {"gap": gaps(name), "height_m": 37.7 if name == "Potsdam" else 10}
        station(number, name, position, ["FF"], value=float(number), **wind)
    return main(["fetch", "dwd", "--year", "2012", "--out", str(out)])


@pytest.mark.slow
def test_a_gap_is_filled_by_a_station_that_has_those_hours(station, tmp_path, capsys):
    gaps = dict.fromkeys(["Hamburg", "Bremen", "Schleswig"], ("2012030100", "2012031100"))
    assert fetch_with(station, tmp_path / "out", gaps.get) == 0
    said = capsys.readouterr().out
    assert "Hamburg, wind: 240 hours are missing; filled from Seehausen" in said
    assert "Potsdam, wind: measured at 37.7 m" in said
    sites = {site.name: site for site in Scenario.read(tmp_path / "out/sites.yaml").sites}
    assert site_weather(sites["Hamburg"]).frame["wind_speed"]["2012-03-05"].eq(10).all()
    # 6 m/s × ln(10 / 0.09) / ln(37.7 / 0.09)
    assert site_weather(sites["Potsdam"]).frame["wind_speed"].mean() == pytest.approx(4.681, 1e-3)


@pytest.mark.slow
def test_a_long_gap_at_all_stations_is_not_called_ready(station, tmp_path, capsys):
    assert fetch_with(station, tmp_path / "out", lambda _: ("2012030100", "2012031100")) == 2
    assert "Hamburg, wind: at every station fetched it is missing from 2012-03-01" in (
        capsys.readouterr().err
    )
    assert not (tmp_path / "out/sites.yaml").exists()


def test_the_name_counts_before_distance_in_either_spelling(station, tmp_path):
    station(1, "Fürth", (49.5, 11.05, 314))
    station(2, "Nürnberger Land", (49.5, 11.05, 314))
    station(3, "Nuernberg-Nord", (49.6, 11.05, 314))
    records = fetch_year(PLACE, 2012, tmp_path / "out")
    assert {(r.station, r.own, r.missing_hours) for r in records} == {("Nuernberg-Nord", True, 0)}


def test_a_place_without_a_record_takes_a_neighbour_at_its_height(station, tmp_path):
    station(1, "Nürnberg", (49.5, 11.05, 314), start="20120601")
    station(2, "Nürnberg-Netzstall", (49.43, 11.25, 368), value=-999)
    station(3, "Nürnberg", (53.0, 11.05, 314))  # a namesake
    station(4, "Gipfel", (49.6, 11.05, 1200))
    station(5, "Würzburg", (49.77, 9.96, 268))
    records = fetch_year(PLACE, 2012, tmp_path / "out")
    assert {(record.station, record.own) for record in records} == {("Würzburg", False)}
    assert set((tmp_path / "out").iterdir()) == {f for record in records for f in record.files}
    with pytest.raises(InputError, match="no hourly temperature for 2005 at or near Nürnberg"):
        fetch_year(PLACE, 2005, tmp_path / "out")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("split", "tails"),
    [("20120630", ["hist", "akt"]), ("20111231", ["akt"]), ("20121231", ["hist"])],
)
def test_recent_files_continue_historical_ones(station, tmp_path, split, tails):
    station(1, "Nürnberg", (49.5, 11.05, 314), split=split)
    record = fetch_year(PLACE, 2012, tmp_path / "out")[0]
    assert [file.stem.rpartition("_")[2] for file in record.files] == tails
    assert record.missing_hours == 0


def test_a_broken_fetch_leaves_only_whole_files_and_goes_on_later(station, server, tmp_path):
    station(1, "Nürnberg", (49.5, 11.05, 314))
    solar, out = server.folder / "solar/stundenwerte_ST_00001_row.zip", tmp_path / "out"
    whole = solar.read_bytes()
    solar.write_bytes(whole[:1000])
    with pytest.raises(InputError, match=rf"(?s)damaged.*save that file as .*{solar.name}"):
        fetch_year(PLACE, 2012, out)
    assert sorted(file.name[13:15] for file in out.iterdir()) == ["FF", "TU"]
    solar.write_bytes(whole)
    server.asked.clear()
    fetch_year(PLACE, 2012, out)
    assert [name for name in server.asked if name.endswith(".zip")] == [solar.name]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("dwd", "needs a year"),
        ("dwd --year 12", "from 1900 on"),
        ("dwd --year 2012 --out new", "on another machine"),
        ("dwd --year 2012 --out .", "was not written by Koppel"),
        ("dwd --year 2012 --out sites.yaml", "is a file"),
        ("measured --year 2012", "belong to"),
    ],
)
def test_bad_requests_change_nothing(server, tmp_path, monkeypatch, capsys, arguments, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sites.yaml").write_text("mine")
    assert main(["fetch", *arguments.split()]) == 2
    assert message in capsys.readouterr().err
    assert sorted(file.name for file in tmp_path.iterdir()) == ["served", "sites.yaml"]


def test_fetching_an_edition(mirror, capsys):
    assert main(["fetch", "measured"]) == 0
    assert "The measured edition is ready" in capsys.readouterr().out
