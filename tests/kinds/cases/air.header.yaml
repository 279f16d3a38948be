# Air at 8.25 bara costs 102.124 kW for 1122.73 kg/h (the case air-live-expected-power). At 9.72 bara, where 8.25
# would do, 11.0334 kW in 115 are wasted (air-live-over-pressure), which is 10.838 kW on top of those 102.124.
- parameters: {service_pressure: 7.75 bara, accepted_leak: 100 kg/h}
  healthy: {pressure: 8.25 bara, supply: 1122.73 kg/h, flow: 1022.73 kg/h}
  expected: {pressure: 8.25 bara, mean_supply: 1122.73 kg/h}
  faults:
    leaking: {readings: {supply: 1422.73 kg/h}, wastes: 27.288 kW}
    over_pressure: {readings: {pressure: 9.72 bara}, wastes: 10.838 kW}
    starved: {readings: {pressure: 7.2 bara}}
# No meter at all: with the works at rest, the compressor's loaded time is the leak. It may lose 5 % of its capacity.
- asset: {fed_by: c1}
  assets: {c1: {kind: air.compressor, parameters: {fad: 948 m3/h}}}
  step: 10
  hours: 3
  healthy: {producing: 0, c1.discharge_pressure: 8.25 bara, c1.loaded: {cycle: [1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0], every: 10}}
  expected: {mean_supply: 56.137 kg/h}
  faults:
    leaking: {readings: {c1.loaded: {cycle: [1, 0], every: 10}}, wastes: 45.956 kW, rel_tol: 0.01}
# A header that must stand high for another's sake wastes nothing.
- parameters: {service_pressure: 6 bara}
  asset: {at: ring}
  assets: {far: {kind: air.header, at: ring, parameters: {service_pressure: 7 bara}}}
  healthy: {pressure: 8 bara, far.pressure: 7.3 bara}
  expected: {pressure: 8.2 bara}
# In a station, a quarter of that machine's air is worth 25.531 kW. It idles in place of loading, so it saves 75 %.
- parameters: {accepted_leak: 0 kg/h}
  asset: {fed_by: c1}
  assets: &station
    c1: {kind: air.compressor, parameters: {fad: 948 m3/h}, inputs: {discharge_pressure: 8.25 bara}}
    station: {kind: air.station, fed_by: c1}
  healthy: &half {supply: 561.37 kg/h, flow: 561.37 kg/h, c1.running: 1, c1.loaded: {cycle: [1, 0], every: 30}}
  expected: {mean_supply: 561.37 kg/h}
  faults:
    leaking:
      readings: {supply: 842.05 kg/h, c1.loaded: &mostly {cycle: [1, 1, 1, 0], every: 30}}
      wastes: 19.148 kW
# If it is seen to stop instead, it saves all.
- parameters: {accepted_leak: 0 kg/h}
  asset: {fed_by: c1}
  assets: *station
  healthy: {<<: *half, c1.running: {cycle: [1, 0], every: 30}}
  expected: {mean_supply: 561.37 kg/h}
  faults:
    leaking: {readings: {supply: 842.05 kg/h, c1.loaded: *mostly, c1.running: *mostly}, wastes: 25.531 kW}
# Without a whole machine's worth of leak, one of two would stop: all of its 102.124 kW go.
- parameters: {accepted_leak: 0 kg/h}
  asset: {fed_by: [c1, c2]}
  assets:
    <<: *station
    c2: {kind: air.compressor, parameters: {fad: 948 m3/h}, inputs: {discharge_pressure: 8.25 bara}}
    station: {kind: air.station, fed_by: [c1, c2]}
  healthy: {<<: *half, c2.running: 0, c2.loaded: 0}
  expected: {mean_supply: 561.37 kg/h}
  faults:
    leaking: {readings: {supply: 1684.1 kg/h, c2.running: 1, c2.loaded: 1}, wastes: 102.124 kW}
