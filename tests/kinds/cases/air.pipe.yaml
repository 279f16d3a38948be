# The worked cases air-pipe-segment-12-colebrook and air-pipe-segment-12. The waste is the flow times the ideal-gas
# work between 7.1 and 7.6 bara, over an efficiency of 0.75.
- parameters: {length: 37 m, diameter: 100 mm, roughness: 0.01 mm}
  healthy: &main {flow: 3379.14 kg/h, pressure: 7.6 bara, temperature: 33 degC, outlet_pressure: 7.555 bara}
  expected: {drop: 0.0429816 bar}
  faults:
    restricted: {readings: {outlet_pressure: 7.057 bara}, wastes: 12.83 kW}
- parameters: {length: 37 m, diameter: 100 mm, method: smooth_pipe}
  healthy: *main
  expected: {drop: 0.0385184 bar}
# The first, plus the worked case air-elevation.
- parameters: {length: 37 m, diameter: 100 mm, roughness: 0.01 mm, rise: 30 m}
  healthy: *main
  expected: {drop: 0.0683774 bar}
