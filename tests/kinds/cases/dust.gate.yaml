# The worked case whatif-gate-and-speed, with this gate on line 1.
- parameters: {diameter: 510 mm}
  asset: {fed_by: i}
  assets:
    a: {kind: dust.hood, parameters: {diameter: 362 mm, length: 10.4 m, k: 1.5, branch_k: 0.35}}
    b: {kind: dust.hood, parameters: {diameter: 152 mm, k: 2}}
    c: {kind: dust.duct, fed_by: [a, b], parameters: {diameter: 410 mm, length: 5.3 m}}
    d: {kind: dust.hood, parameters: {diameter: 362 mm, k: 2}}
    e: {kind: dust.hood, parameters: {diameter: 362 mm, k: 2}}
    f: {kind: dust.duct, fed_by: [c, d, e], parameters: {diameter: 660 mm, length: 30.5 m, k: 1}}
    g: {kind: dust.hood, parameters: {diameter: 660 mm, k: 3.5}}
    h: {kind: dust.duct, fed_by: [f, g], parameters: {diameter: 910 mm, length: 15.2 m, k: 0.35}}
    i: {kind: dust.hood, parameters: {diameter: 510 mm, k: 4.2}}
    j: {kind: dust.duct, fed_by: [h, it], parameters: {diameter: 910 mm, length: 11 m, k: 0.2}}
    bags: {kind: dust.filter, fed_by: j, parameters: {rated_flow: 60000 m3/h, rated_drop: 1000 Pa}}
    fan:
      kind: dust.fan
      fed_by: bags
      parameters:
        {rated_flow: 60000 m3/h, rated_pressure_rise: 2800 Pa, shutoff_pressure_rise: 4000 Pa, rated_speed: 1500 rpm}
      inputs: {barometric_pressure: 1.00726 bara}
    stack: {kind: dust.duct, fed_by: fan, parameters: {diameter: 910 mm, k: 1}}
  hours: 2
  healthy: {position: 100 %, machine_running: 1, fan.speed: 1500 rpm}
  expected: {position: 100 %}
  faults:
    left_open: {readings: {machine_running: 0}, wastes: 25.6371 kW}
    shut: {readings: {position: 0 %}}
# Two equal hoods on a main that needs the air of both. Shutting the idle one would save nothing.
- parameters: {diameter: 200 mm}
  asset: {fed_by: idle}
  assets:
    idle: {kind: dust.hood, parameters: {diameter: 200 mm}}
    busy: {kind: dust.hood, parameters: {diameter: 200 mm}}
    main: {kind: dust.duct, fed_by: [it, busy], parameters: {diameter: 290 mm, length: 20 m}}
    fan: {kind: dust.fan, fed_by: main, parameters: {rated_flow: 4500 m3/h, rated_pressure_rise: 500 Pa, rated_speed: 1500 rpm}}
  hours: 2
  healthy: {position: 100 %, machine_running: 0}
