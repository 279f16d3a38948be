# The worked case hp-pump-line1-throttling, with the efficiency taken from the pump that feeds the valve.
- asset: {fed_by: pump}
  assets:
    pump:
      kind: common.pump
      parameters: {rated_flow: 167.652 m3/h, rated_head: 370 m, rated_efficiency: 75 %, motor_efficiency: 95 %}
  healthy: {flow: 134.64 m3/h, pump.flow: 134.64 m3/h, pump.outlet_pressure: 41.519 barg, outlet_pressure: 41.5 barg}
  faults:
    throttling: {readings: {outlet_pressure: 38 barg}, wastes: 19.215 kW}
# Half its Kv loses a quarter of a bar. 50 x (4 - 1.25) / 36 / 0.7 = 5.456 kW.
- parameters: {kv: 100 m3/h, accepted_drop: 1 bar, density: 1000 kg/m3}
  healthy: {flow: 50 m3/h, drop: 1.3 bar}
  expected: {drop: 1.25 bar}
  faults:
    throttling: {readings: {drop: 4 bar}, wastes: 5.456 kW}
# Set by hand. At its rated flow it would lose 3 x 1.2^2 bar: 60 x (4.32 - 2) / 36 / 0.7 = 5.524 kW.
- parameters: {accepted_drop: 2 bar, rated_flow: 60 m3/h}
  healthy: {flow: 30 m3/h, drop: 0.5 bar}
  expected: {drop: 0.5 bar}
  faults:
    throttling: {readings: {flow: 50 m3/h, drop: 3 bar}, wastes: 5.524 kW}
