format: 1
name: Example town
title: An invented town with a peak load of 20 MW, a little waste heat and some wood
units:
  - {type: gas_boiler, name: Gas boiler, start_mwh_per_mw: 0}
  - {type: air_heat_pump}
  - {type: waste_heat_pump, max_mw: 1}
  - {type: wood_boiler, max_mw: 2}
  - {type: solar_field}
stores:
  - {type: tank, flow_share: 0.5}
  - {type: pit}
