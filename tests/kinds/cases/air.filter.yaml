# The worked case air-live-clogged-filter. Its 3.14052 kW is for 90 kW of compressors at 8.25 bara; the waste below is
# 900 kg/h times the ideal-gas work between 7.554 and 8 bara, over an efficiency of 0.75.
- parameters: {rated_flow: 1126.38 kg/h, rated_drop: 0.17 bar, rated_pressure: 7.6 bara, rated_temperature: 306.15 K}
  healthy: {flow: 900 kg/h, pressure: 8 bara, temperature: 35 degC, drop: 0.11 bar}
  expected: {drop: 0.10378 bar}
  faults:
    clogged: {readings: {drop: 0.55 bar}, wastes: 2.931 kW}
    torn: {readings: {drop: 0.01 bar}}
# The same drop with no meter: its flow is that of the compressor, 1122.73 kg/h in the case air-live-expected-power.
- parameters: {rated_flow: 1122.73 kg/h, rated_drop: 0.17 bar, rated_pressure: 8.25 bara, rated_temperature: 30 degC}
  asset: {fed_by: c1}
  assets: {c1: {kind: air.compressor, parameters: {fad: 948 m3/h}}}
  healthy: {c1.discharge_pressure: 8.25 bara, c1.loaded: 1, drop: 0.18 bar}
  expected: {drop: 0.17 bar}
  faults:  # the case's 3.14052 kW for 0.44622 bar at 90 kW, scaled to 102.124 kW
    clogged: {readings: {drop: 0.61622 bar}, wastes: 3.5636 kW}
- parameters: {rated_flow: 1126.38 kg/h, rated_drop: 0.17 bar, method: fixed_drop}
  healthy: {flow: 500 kg/h, drop: 0.17 bar}
  expected: {drop: 0.17 bar}
