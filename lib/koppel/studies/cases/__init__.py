"""Single plants and components, after papers of the conference RET.Con 2019.

The papers stand alone, and share only `site`. Their modules, in reading order:

- Solar cooling: `cooling_site` gives the hours, and `cooling` the cheapest plant.
- Fan radiators: `radiators` is the house, and `radiator_systems` what heats it.
- Absorber coatings: `flat_plate` is the collector, and `coatings` its year. This and the radiators'
  collectors run in `_solar_system`.
- Ground collector: `soil` and `_ground_plant` meet in `_ground_loop`, which `ground` runs.
- Module temperature: `module_days` drives `module_heat`, whose solver `_slab` is tested by `rod`.
- `biogas` and `bifacial` are one module each.
"""
