# By balance: 50 m3/h that come back 4 K warmer bring 233.6 kW, and the walls 0.1 kW/K x 21.5 K. The COP is 4.
- parameters: {volume: 20 m3, start_temperature: 5 degC, stop_temperature: 2 degC, wall_conductance: 0.1 kW/K,
    minimum_level: 1.4 m, duty_units: 2}
  healthy: {temperature: 3.5 degC, return_temperature: 7.5 degC, flow: 50 m3/h, level: 1.8 m, cooling: 236 kW, power: 59 kW,
    power_per_kelvin: 1.2 kW/K, units_running: 2}
  expected: {mean_cooling: 235.7 kW}
  faults:
    heat_gain: {readings: {cooling: 320 kW, power: 80 kW}, wastes: 21.07 kW}
    too_cold: {readings: {temperature: 1 degC, return_temperature: 5 degC}, wastes: 3 kW}
    warm: {readings: {temperature: 7 degC, return_temperature: 11 degC}}
    short_cycling: {readings: {units_running: {cycle: [2, 0], every: 180}}}
    standby_running: {readings: {units_running: 3}}
    low_level: {readings: {level: 1.1 m}}
