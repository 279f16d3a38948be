# The example's line 3 main at sea level, with the friction factor of the fluids library, 0.01413.
# The waste is 23351 m3/h x (600 - 357.8) Pa / 0.65.
- parameters: {diameter: 660 mm, length: 30.5 m, k: 1, minimum_velocity: 3500 ft/min}
  healthy: {flow: 23351 m3/h, drop: 370 Pa}
  expected: {drop: 357.8 Pa}
  faults:
    obstructed: {readings: {drop: 600 Pa}, wastes: 2.417 kW}
    settling: {readings: {flow: 20000 m3/h, drop: 270 Pa}}
# A duct that is shut off carries no dust.
- parameters: {diameter: 660 mm, minimum_velocity: 3500 ft/min}
  healthy: {flow: 100 m3/h}
