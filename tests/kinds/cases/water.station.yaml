# The worked case station-totals: 489.05 kW for 257.69 m3/h.
- parameters: {rated_specific_energy: 1.8978 kWh/m3}
  healthy: {power: 489.05 kW, permeate_flow: 257.69 m3/h, feed_flow: 368.2 m3/h}
  expected: {specific_energy: 1.8978 kWh/m3}
  faults:
    drifting: {readings: {power: 589.05 kW}, wastes: 100 kW}
