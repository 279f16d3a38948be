# Machines of 102.124 kW (the case air-live-expected-power) that idle at a quarter of that. One and a half are needed.
# When all three share that, one idles in vain.
- asset: {fed_by: [c1, c2, c3]}
  assets:
    c1: {kind: air.compressor, parameters: {fad: 948 m3/h}, inputs: {running: 1, discharge_pressure: 8.25 bara}}
    c2: {kind: air.compressor, parameters: {fad: 948 m3/h}, inputs: {running: 1, discharge_pressure: 8.25 bara}}
    c3: {kind: air.compressor, parameters: {fad: 948 m3/h}, inputs: {discharge_pressure: 8.25 bara}}
  healthy: {power: 167 kW, c1.loaded: 1, c2.loaded: &half {cycle: [1, 0], every: 30}, c3.running: 0, c3.loaded: 0}
  expected: {mean_power: 165.95 kW}
  rel_tol: 0.01
  faults:
    poor_sequencing:
      readings: {power: 192 kW, c1.loaded: {cycle: [0, 1], every: 30}, c3.running: 1, c3.loaded: *half}
      wastes: 25.531 kW
    high_power: {readings: {power: 200 kW}, wastes: 34.05 kW, rel_tol: 0.03}
