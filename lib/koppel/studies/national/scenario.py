"""A country's energy system: one schema for files, validation, the form and the manual."""

from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import Field, model_validator

from koppel._errors import InputError, unknown
from koppel._files import draft_of, seen_from
from koppel._paths import RAW
from koppel._schema import field_error
from koppel.data._documents import Document
from koppel.data._mappings import read_mapping
from koppel.data.parameters import read_values
from koppel.studies.national import parts
from koppel.studies.national._state import Step
from koppel.studies.national.labels import label

__all__ = ["SOURCES"]

HOURS_A = 8760
SOURCES = ("onshore", "offshore", "solar")
BOILERS = ("lt_ch4_boiler", "lt_h2_boiler", "ht_ch4_boiler", "ht_h2_boiler")
HEATERS = ("infrared", "heat_pump", "lt_direct", "ht_direct")
GENERATORS = ("h2_plant", "fuel_cell", "ch4_plant")
STORES = ("ch4_store", "h2_store", "lt_buffer", "ht_buffer", "district_store")
SWITCHES = ("as_published", "as_described")
_PUBLISHED = ("1", "2")
# Results are keyed by name, so a plant or store cannot take that of a series.
_SERIES_WORDS = (
    *("load", "grid", "base_renewables", "ambient_heat", "waste_heat", "losses", "total"),
    *("hydrogen", "methane", "pumps", "export", "import", "gross_load", "power_from_gas"),
    *("e_mobility", "lt_boilers", "ht_boilers"),
)


class Scenario(Document):
    """Whatever is left out comes from the published scenario `base` with the set `switches`.

    A list that is given replaces the whole list.
    """

    base: Literal["1", "2"] = "1"
    switches: Literal["as_published", "as_described"] = "as_published"

    settings: parts.Settings
    electricity: parts.Electricity
    onshore: parts.Renewable
    offshore: parts.Renewable
    solar: parts.Renewable
    plants: Annotated[tuple[parts.Plant, ...], Field(min_length=1, max_length=4)]
    """One to four conventional plants, in the order in which they run."""
    electric_stores: Annotated[tuple[parts.ElectricStore, ...], Field(min_length=1, max_length=5)]
    """One to five, in the order in which they charge and discharge."""
    cars: parts.Vehicles
    trucks: parts.Vehicles
    lt_heat: parts.LowHeat
    ht_heat: parts.HighHeat
    electrolysis: parts.Converter
    methanation: parts.Converter
    h2_store: parts.Store
    ch4_store: parts.Store
    h2_plant: parts.GasToPower
    fuel_cell: parts.GasToPower
    ch4_plant: parts.GasToPower
    heat_pump: parts.HeatPump
    infrared: parts.Heater
    lt_direct: parts.Heater
    ht_direct: parts.Heater
    lt_h2_boiler: parts.Heater
    lt_ch4_boiler: parts.Heater
    ht_h2_boiler: parts.Heater
    ht_ch4_boiler: parts.Heater
    lt_buffer: parts.Store
    ht_buffer: parts.Store
    district_store: parts.Store
    country: parts.Country

    _origins = ("base", "switches")

    @model_validator(mode="before")
    @classmethod
    def _fill_from_base(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        base, switches = str(given.get("base", "1")), given.get("switches", SWITCHES[0])
        if base not in _PUBLISHED:
            raise field_error(unknown("scenario", base, _PUBLISHED), "base")
        if switches not in SWITCHES:
            raise field_error(unknown("set", switches, SWITCHES), "switches")
        return _merged(_defaults(base, switches), given | {"base": base})

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if (total := sum(plant.co2_share for plant in self.plants)) > 1 + 1e-9:
            raise field_error(f"their co2_share sums to {total:g}, above 1", "plants")
        fixed = [*type(self).model_fields, *Step.__annotations__, *_SERIES_WORDS]
        taken = {name.casefold() for key in fixed for name in (key, label(key))}
        for kind in ("plants", "electric_stores"):
            for n, part in enumerate(getattr(self, kind)):
                if part.name.casefold() in taken:
                    raise field_error(f"{part.name!r} is taken; choose another", kind, n, "name")
                taken.add(part.name.casefold())
        stores: dict[tuple[Any, ...], Any] = {(key,): part for key, part in self}
        stores |= {("electric_stores", n): part for n, part in enumerate(self.electric_stores)}
        step_h, compound = self.settings.step_h, self.settings.compound_self_discharge
        for path, store in stores.items():
            if isinstance(store, parts.Store) and store.decay(step_h, compound=compound) >= 1:
                raise field_error("would empty the store in one step", *path, "self_discharge")
        return self

    def changed(self, **changes: Any) -> Self:
        """A validated copy with values changed: `changed(electrolysis={"capacity_gw": 99})`."""
        self._refuse_new_origin(changes)
        return type(self)(**_merged(self.model_dump(), changes))

    def scaled_to_report(self) -> Self:
        """A calibration: the same, with the feed-in scaled to the report's full-load hours."""
        hours = read_values("national/full_load_hours")
        return self.changed(**{source: {"full_load_h": hours[source]} for source in SOURCES})

    def named_parts(self) -> dict[str, parts.Plant | parts.ElectricStore]:
        """The plants and the electric stores, by name."""
        return {p.name: p for p in self.plants} | {s.name: s for s in self.electric_stores}

    def title_of(self, key: str) -> str:
        """A result's component in words. Plants and electric stores keep their own names."""
        return key if key in self.named_parts() else label(key)

    def save(self, path: str | Path) -> None:
        """Write every value as YAML, so that the file does not hang on the defaults."""
        path = Path(path).expanduser()
        if path.suffix.lower() not in (".yaml", ".yml"):
            raise InputError(f"{path}: a scenario is saved as .yaml")
        fields = _plain(self.model_dump(), path.parent)
        text = yaml.safe_dump(fields, sort_keys=False, allow_unicode=True, default_flow_style=None)
        with draft_of(path) as draft:
            draft.write_text(text, encoding="utf-8")


def load_scenario(name: str | Path = "1", *, switches: str = "as_published") -> Scenario:
    """The report's scenario "1" or "2", or a file. `switches` fills only what a file leaves out."""
    if str(name) in _PUBLISHED:
        given: dict[str, Any] = {"name": f"Scenario {name}", "base": name, "switches": switches}
        return Scenario(**given)
    path = Path(name).expanduser()
    if not path.suffix and not path.exists():
        raise InputError(f"{unknown('scenario', str(name), _PUBLISHED)}, or a YAML or TOML file")
    return Scenario.read(path, switches=switches)


@cache
def _defaults(base: str, switches: str) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for name in ("scenario-1", f"scenario-{base}", switches):
        fields = _merged(fields, read_mapping(RAW / "national" / f"{name}.yaml"))
    return fields


def _merged(old: Any, new: Any) -> Any:
    if not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}


def _plain(value: Any, folder: Path) -> Any:
    """Only what YAML knows, with paths that start from `folder`."""
    if isinstance(value, dict):
        return {key: _plain(item, folder) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item, folder) for item in value]
    return seen_from(folder.resolve(), value.resolve()) if isinstance(value, Path) else value
