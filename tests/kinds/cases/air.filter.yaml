# The worked case air-live-clogged-filter. Its 3.14052 kW is for 90 kW of compressors at 8.25 bara; the waste below is
# 900 kg/h times the ideal-gas work between 7.554 and 8 bara, over an efficiency of 0.75.
- parameters: {rated_flow: 1126.38 kg/h, rated_drop: 0.17 bar, rated_pressure: 7.6 bara, rated_temperature: 306.15 K}
  healthy: {flow: 900 kg/h, pressure: 8 bara, temperature: 35 degC, drop: 0.11 bar}
  expected: {drop: 0.10378 bar}
  faults:
    clogged: {readings: {drop: 0.55 bar}, wastes: 2.931 kW}
    torn: {readings: {drop: 0.01 bar}}
