import numpy as np
import pandas as pd
import pytest

from koppel.studies.stock.town import read_register


@pytest.fixture
def register(tmp_path):
    """Read a table that is given as its lines."""

    def read(*lines, **options):
        (tmp_path / "town.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_register(tmp_path / "town.csv", **options)

    return read


@pytest.fixture(scope="session")
def table():
    """An invented register with all that one can have. Gas and networks have bills."""
    rng, size = np.random.default_rng(1), 400
    kinds = rng.choice(5, size, p=[0.6, 0.2, 0.1, 0.05, 0.05])
    area_m2 = np.array([140, 110, 500, 900, 3000])[kinds] * rng.uniform(0.8, 1.2, size)
    carriers = ["Erdgas", "Fernwärme", "Heizöl", "Holz", "Wärmepumpe", "Strom", "unbekannt"]
    carrier = rng.choice(carriers, size, p=[0.4, 0.15, 0.2, 0.1, 0.05, 0.05, 0.05])
    bill_kwh = (area_m2 * rng.uniform(80, 140, size)).round()
    return pd.DataFrame(
        {
            "Ortsteil": rng.choice(["Wood", "=1+1", "<b>Süd</b>"], size),
            "Baujahr": rng.integers(1880, 2024, size),
            "Gebäudetyp": np.array(["EFH", "RH", "MFH", "Schule", "Industrie"])[kinds],
            "Wohnfläche [m²]": area_m2.round(1),
            "Energieträger": carrier,
            "Verbrauch [kWh/a]": np.where(np.isin(carrier, carriers[:2]), bill_kwh, np.nan),
            "Ostwert": (624_000 + rng.normal(0, 100, size)).round(1),
            "Nordwert": (5_707_000 + rng.normal(0, 100, size)).round(1),
        }
    )


@pytest.fixture(scope="session")
def file(table, tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "register.csv"
    table.to_csv(path, sep=";", decimal=",", index=False, encoding="cp1252")
    return path
