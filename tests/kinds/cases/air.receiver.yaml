# The worked case air-live-leak: 6 bar an hour from 10 m3 is 68.9383 kg/h, and 6.2706 kW.
- parameters: {volume: 10 m3}
  hours: 0.5
  step: 10
  healthy: {pressure: {from: 8 bara, per_hour: -0.1}, isolated: 1, discharge_pressure: 8.25 bara}
  faults:
    leaking: {readings: {pressure: {from: 8 bara, per_hour: -6}}, wastes: 6.2706 kW}
- parameters: {volume: 10 m3}
  healthy: {pressure: 8.25 bara, inflow: 505 kg/h, outflow: 500 kg/h}
  expected: {mean_inflow: 500 kg/h}
  faults:
    leaking: {readings: {inflow: 568.9383 kg/h}, wastes: 6.2706 kW}
