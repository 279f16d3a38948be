# The worked case demand_yoghurt_pasteuriser; its LMTD is 102.93 K. Lost steam costs 0.852 kW per kg/h, as in
# leak_and_failed_trap.
- parameters: {rated_conductance: 4.681 kW/K}
  healthy:
    running: 1
    mass_flow: 5000 kg/h
    inlet_temperature: 15 degC
    outlet_temperature: 98 degC
    supply_pressure: 7 bara
    pressure: 7 bara
    steam_flow: 850 kg/h
  expected: {steam_flow: 839.743 kg/h}
  faults:
    passing: {readings: {steam_flow: 1039.743 kg/h}, wastes: 170.4 kW}
    steam_while_idle: {readings: {running: 0, steam_flow: 100 kg/h}, wastes: 85.2 kW}
    # Clean, steam at 114.4 degC would do. 556.5 kg/h of condensate leave with 697.0 kJ/kg for 479.9, over 0.88.
    fouled: {readings: {outlet_temperature: 70 degC, steam_flow: 556 kg/h}, wastes: 38.13 kW}
# Injection: 348.33 kW over (2762.75 - 377.04) kJ/kg.
- parameters: {heating: injection}
  healthy: {flow: 4 m3/h, inlet_temperature: 15 degC, outlet_temperature: 90 degC, supply_pressure: 7 bara, steam_flow: 530 kg/h}
  expected: {steam_flow: 525.63 kg/h}
