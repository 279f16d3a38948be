# The worked case low_condensate_return; water at 90 degC is 965.3 kg/m3. The heat balance:
# (3090 - 1800) kg/h x 314.06 kJ/kg / 2699.8 kJ/kg is 150.06 kg/h of steam, and 289.66 kg/h with 600 kg/h back.
- parameters: {rated_return: 60 %}
  healthy:
    boiler_steam_flow: 3000 kg/h
    supply_pressure: 7 bara
    return_flow: 1.8647 m3/h
    temperature: 90 degC
    steam_flow: 150 kg/h
  expected: {steam_flow: 150.06 kg/h}
  faults:
    low_return: {readings: {return_flow: 0.62157 m3/h, steam_flow: 290 kg/h}, wastes: 118.934 kW}
    venting: {readings: {steam_flow: 250.06 kg/h}, wastes: 85.2 kW}
    cold: {readings: {temperature: 65 degC, steam_flow: 30 kg/h}}
# The same tank with a make-up meter alone: 3090 - 1800 - 150.06 kg/h, and then 3090 - 600 - 289.66, at 999.1 kg/m3.
- parameters: {rated_return: 60 %}
  healthy: {boiler_steam_flow: 3000 kg/h, supply_pressure: 7 bara, makeup_flow: 1.14097 m3/h}
  faults:
    low_return: {readings: {makeup_flow: 2.20232 m3/h}, wastes: 118.934 kW}
