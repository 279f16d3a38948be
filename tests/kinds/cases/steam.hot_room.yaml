# The worked case condensate_reuse, with heaters that switch on and off.
- parameters: {volume: 558 m3, set_temperature: 45 degC}
  healthy: {temperature: 45 degC, outside_temperature: 4 degC, power: {cycle: [68 kW, 0 kW], every: 120}}
  expected: {duty: 34.317 kW}
  faults:
    losing_heat: {readings: {power: 50 kW}, wastes: 15.683 kW}
    cold: {readings: {temperature: 36 degC, power: 26 kW}}
