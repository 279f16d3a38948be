# The worked case gordon_ng_prediction.
- parameters: {entropy_generation: 0.035 kW/K, heat_leak: 10 kW, thermal_resistance: 0.07 K/kW}
  healthy: {load: 164 kW, chilled_water_temperature: 11 degC, condenser_water_temperature: 25 degC, power: 27 kW}
  expected: {power: 26.7132 kW}
  faults:
    inefficient: {readings: {power: 31 kW}, wastes: 4.28677 kW}
# A datasheet alone, run at its rating: 85.8 m3/h cooled by 5 K is 500 kW.
- parameters: {rated_load: 500 kW, rated_power: 100 kW}
  healthy:
    {flow: 85.8 m3/h, inlet_temperature: 12 degC, outlet_temperature: 7 degC, condenser_water_temperature: 30 degC, power: 103 kW}
  expected: {power: 100 kW}
  faults:
    inefficient: {readings: {power: 130 kW}, wastes: 30 kW}
