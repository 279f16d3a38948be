# Half the rated flow gives a quarter of the drop. The waste is that flow times the ideal-gas work between 7.1 and
# 7.6 bara (10.21 kJ/kg), over an efficiency of 0.75.
- parameters: {rated_flow: 1126.38 kg/h, rated_drop: 0.12 bar, rated_pressure: 7.6 bara, rated_temperature: 33 degC}
  healthy: {flow: 563.19 kg/h, pressure: 7.6 bara, temperature: 33 degC, drop: 0.035 bar, dew_point: 4 degC}
  expected: {drop: 0.03 bar, dew_point: 3 degC}
  faults:
    clogged: {readings: {drop: 0.53 bar}, wastes: 2.138 kW}
    not_cooling: {readings: {dew_point: 20 degC}}
    overloaded: {readings: {temperature: 65 degC, dew_point: 20 degC}}
