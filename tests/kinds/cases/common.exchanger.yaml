# Clean duties from ht's counterflow effectiveness, with CoolProp's water at the inlets.
# Recovery: capacity rates of 2250 and 3487 W/K. At 100 kW the waste is 46.91 kW over 0.88.
- parameters: {rated_conductance: 6 kW/K, rated_hot_flow: 2 m3/h, rated_cold_flow: 3 m3/h, rated_hot_drop: 0.3 bar}
  healthy:
    hot_flow: 2 m3/h
    cold_flow: 3 m3/h
    hot_inlet_temperature: 95 degC
    cold_inlet_temperature: 15 degC
    hot_outlet_temperature: 29.7 degC
    cold_outlet_temperature: 57.13 degC
    hot_drop: 0.3 bar
  expected: {duty: 146.914 kW, hot_outlet_temperature: 29.7 degC, cold_outlet_temperature: 57.127 degC}
  faults:
    fouled: {readings: {hot_outlet_temperature: 50.55 degC, cold_outlet_temperature: 43.675 degC}, wastes: 53.31 kW}
    bypassed:
      readings: {hot_outlet_temperature: 50.55 degC, cold_outlet_temperature: 43.675 degC, hot_drop: 0.12 bar}
      wastes: 53.31 kW
    meters_disagree: {readings: {cold_flow: 1.5 m3/h}}
# Cooling, with one flow meter. At half the duty the water would have to be 10.5 K colder: 66.67 x 0.03 x 10.5 / 4.
- parameters: {purpose: cooling, rated_conductance: 8 kW/K}
  healthy:
    cold_flow: 20 m3/h
    hot_inlet_temperature: 26 degC
    cold_inlet_temperature: 5 degC
    hot_outlet_temperature: 23.1206 degC
    cold_outlet_temperature: 10.7073 degC
  expected: {duty: 133.333 kW}
  faults:
    fouled: {readings: {hot_outlet_temperature: 24.5603 degC, cold_outlet_temperature: 7.8537 degC}, wastes: 5.25 kW}
# The same, where its users need only 2 K of that: 66.67 x 0.03 x 2 / 4.
- parameters: {purpose: cooling, rated_conductance: 8 kW/K, highest_outlet_temperature: 22.5603 degC}
  healthy:
    cold_flow: 20 m3/h
    hot_inlet_temperature: 26 degC
    cold_inlet_temperature: 5 degC
    hot_outlet_temperature: 23.1206 degC
    cold_outlet_temperature: 10.7073 degC
  expected: {duty: 133.333 kW}
  faults:
    fouled: {readings: {hot_outlet_temperature: 24.5603 degC, cold_outlet_temperature: 7.8537 degC}, wastes: 1 kW}
