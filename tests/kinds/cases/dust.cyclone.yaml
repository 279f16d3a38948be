# K = 16 x 0.5 x 0.25 / 0.5^2 = 8, at 16 m/s and 1.20412 kg/m3. The waste is 2 m3/s x (2000 - 1233) Pa / 0.65.
- parameters: {inlet_height: 500 mm, inlet_width: 250 mm, outlet_diameter: 500 mm}
  healthy: {flow: 7200 m3/h, drop: 1300 Pa}
  expected: {drop: 1233 Pa}
  faults:
    fouled: {readings: {drop: 2000 Pa}, wastes: 2.36 kW}
    worn: {readings: {drop: 600 Pa}}
