# The worked case polisher-line1, whose logged 27.1 uS/cm must not count as drift.
- parameters: {rated_flow: 23 m3/h, rated_drop: 0.6 bar, lowest_current: 0.1 A}
  healthy: {product_flow: 11 m3/h, concentrate_flow: 1.2 m3/h, feed_conductivity: 2.2 uS/cm, drop: 0.3 bar,
            product_conductivity: 0.09 uS/cm, concentrate_conductivity: 27.1 uS/cm, current: 0.4 A}
  expected: {concentrate_conductivity: 21.542 uS/cm, drop: 0.287 bar}
  faults:
    poor_product: {readings: {product_conductivity: 0.6 uS/cm, concentrate_conductivity: 20 uS/cm}}
    blocked: {readings: {drop: 0.7 bar}}
    low_recovery: {readings: {concentrate_flow: 4 m3/h, concentrate_conductivity: 9 uS/cm}}
    low_current: {readings: {current: 0.02 A}}
    meter_drift: {readings: {concentrate_conductivity: 50 uS/cm}}
