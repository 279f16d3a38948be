# The worked case pipe-loss-and-operating-point: 6.1561 m of water at 30 degC is 0.6013 bar, and 20 m is 1.953 bar.
# Blocked: 475 x (1.247 - 0.6013) / 36 / 0.7 = 12.17 kW. Leaking: 45 m3/h x 0.11 kWh/m3.
- parameters: {length: 200 m, diameter: 300 mm, k: 25, rise: 20 m}
  healthy: {flow: 475 m3/h, outlet_flow: 473 m3/h, temperature: 30 degC, inlet_pressure: 2.85 barg,
            outlet_pressure: 0.3 barg, upstream_specific_energy: 0.11 kWh/m3}
  expected: {drop: 0.6013 bar, outlet_flow: 475 m3/h}
  faults:
    blocked: {readings: {inlet_pressure: 3.5 barg}, wastes: 12.17 kW}
    bypassed: {readings: {inlet_pressure: 2.45 barg}}
    leaking: {readings: {outlet_flow: 430 m3/h}, wastes: 4.95 kW}
# Per metre, ln(178/98)/(2 pi 0.035) + 1/(8 pi 0.178) = 2.937 K m/W, so 125.7 m gain 1327 W at 31 K: 0.01925 K on
# 68.95 kW/K. A whole kelvin is 67.6 kW more, over a COP of 5.
- parameters: {length: 125.7 m, diameter: 90 mm, insulation_thickness: 40 mm}
  healthy: {flow: 59 m3/h, inlet_temperature: 4 degC, outlet_temperature: 4.05 degC, ambient_temperature: 35 degC, cop: 5}
  expected: {warming: 0.01925 K}
  faults:
    wet_insulation: {readings: {outlet_temperature: 5 degC}, wastes: 13.52 kW}
