# The worked case heat_loss_still_air. The drop is from fluids' Colebrook factor (0.0179) at CoolProp's mean density.
- parameters: {length: 50 m, diameter: 78.9 mm, outside_diameter: 88.9 mm, k: 8.04}
  healthy:
    flow: 2030 kg/h
    supply_pressure: 7.0093 bara
    inlet_pressure: 7 bara
    outlet_pressure: 6.65 bara
    surface_temperature: 39 degC
  expected: {surface_temperature: 39.003 degC, drop: 0.3606 bar}
  rel_tol: 0.01
  faults:
    insulation_damaged: {readings: {surface_temperature: 66.8764 degC}, wastes: 6.88818 kW}
    restricted: {readings: {outlet_pressure: 5.8 bara}}
