# The worked case sand-filter-fouled; 0.8 x 0.9358 is 74.864 %.
- parameters: {rated_flow: 40 m3/h, rated_drop: 0.3 bar, rated_temperature: 30 degC, highest_drop: 1.4 bar}
  healthy: {flow: 36 m3/h, temperature: 20 degC, drop: 0.9 bar, pumping_efficiency: 74.864 %}
  expected: {drop: 0.33922 bar}
  faults:
    clogged: {readings: {drop: 1.5 bar}, wastes: 1.5505 kW}
    channelling: {readings: {drop: 0.1 bar}}
# Washed every three hours. Left at 0.9 bar: 40 x 0.6 / 36 / 0.7 = 0.9524 kW.
- parameters: {rated_flow: 40 m3/h, rated_drop: 0.3 bar, run_time: 3 h, backwash_flow: 110 m3/h}
  healthy:
    flow: 40 m3/h
    drop: 0.33 bar
    washing: {cycle: [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], every: 900}
  faults:
    failed_backwash: {readings: {drop: 0.9 bar}, wastes: 0.9524 kW}
    short_runs: {readings: {washing: {cycle: [1, 0, 0, 0, 0], every: 900}}}
# One of two. Its twin passes 80 m3/h under 0.32 bar, so with both clean the pump's 100 m3/h would lose 0.2 bar:
# 100 x 0.12 / 36 / 0.7 = 0.476 kW.
- parameters: &bed {rated_flow: 50 m3/h, rated_drop: 0.2 bar, highest_drop: 0.6 bar}
  asset: {fed_by: pump}
  assets:
    pump: {kind: common.pump, parameters: {rated_flow: 100 m3/h, rated_head: 20 m, motor_efficiency: 1}}
    other: {kind: water.filter, fed_by: pump, parameters: *bed}
  healthy: {pump.flow: 100 m3/h, flow: 50 m3/h, drop: 0.2 bar, other.flow: 50 m3/h, other.drop: 0.2 bar}
  expected: {drop: 0.2 bar}
  faults:
    clogged: {readings: {flow: 20 m3/h, drop: 0.32 bar, other.flow: 80 m3/h, other.drop: 0.32 bar}, wastes: 0.476 kW}
