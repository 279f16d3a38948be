# The worked case belt-slip.
- parameters: {pulley_ratio: 1.25}
  healthy: {motor_speed: 1200 rpm, speed: 1490 rpm, power: 61.6 kW}
  expected: {speed: 1500 rpm}
  faults:
    slipping: {readings: {speed: 1410 rpm}, wastes: 3.696 kW}
