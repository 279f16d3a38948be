# The worked case excess-filter; the efficiency is 0.75 x 0.95 x 0.94.
- parameters: {rated_flow: 60000 m3/h, rated_drop: 1000 Pa}
  healthy:
    flow: 54000 m3/h
    drop: {cycle: [820 Pa, 900 Pa, 980 Pa], every: 120}
    fan_efficiency: 66.975 %
    cleaning: {cycle: [1, 0, 0], every: 120}
    outlet_dust: 1 mg/m3
  expected: {drop: 900 Pa}
  faults:
    blinded: {readings: {drop: 1800 Pa}, wastes: 20.1568 kW}
    cleaning_failed: {readings: {drop: 1800 Pa, cleaning: 0}, wastes: 20.1568 kW, also: [blinded]}
    torn: {readings: {outlet_dust: 40 mg/m3}}
# The counter last steps at 6 h, and the last row is 7170 s later: 7.17 kg, and so 500 + 100 x 0.717^2 Pa.
- parameters:
    {rated_flow: 1000 m3/h, rated_drop: 500 Pa, rated_dust_load: 10 kg, rated_cake_drop: 100 Pa, cake_exponent: 2}
  healthy: {flow: 1000 m3/h, drop: 520 Pa, dust_feed: 1 g/s, cleanings: {cycle: [1, 2, 3, 4], every: 7200}}
  expected: {drop: 551.41 Pa}
  faults:
    torn: {readings: {drop: 200 Pa}}
