# One bore throughout, and a fan whose rated point is the loss at 20 m/s: 4 x 240.82 Pa + 1000 Pa.
# The leak is 9047.8 - 1.03 x 7800 m3/h. Without it, filter and stack would lose 163.0 Pa less, so the waste is
# (2.5133 m3/s x 1963.3 Pa - 2.2317 m3/s x 1800.3 Pa) / 0.66975. The blockage's is 2.5133 m3/s x 436.7 Pa / 0.66975.
- asset: {fed_by: fan}
  assets:
    hood: {kind: dust.hood, parameters: {diameter: 400 mm, k: 0.5, branch_k: 1.5}}
    main: {kind: dust.duct, fed_by: hood, parameters: {diameter: 400 mm, k: 1}}
    bags: {kind: dust.filter, fed_by: main, parameters: {rated_flow: 9047.8 m3/h, rated_drop: 1000 Pa}}
    fan:
      kind: dust.fan
      fed_by: bags
      parameters:
        {rated_flow: 9047.8 m3/h, rated_pressure_rise: 1963.3 Pa, rated_speed: 1500 rpm, rated_density: 1.20412 kg/m3}
    stack: {kind: dust.duct, fed_by: fan, parameters: {diameter: 400 mm, k: 1}}
  hours: 3
  healthy: {fan.flow: 9047.8 m3/h, fan.speed: 1500 rpm, hood.flow: 8900 m3/h, suction: 990 Pa}
  expected: {flow: 9047.8 m3/h, suction: 963.3 Pa, flow_ratio: 103 %}
  faults:
    leaking: {readings: {hood.flow: 7800 m3/h}, wastes: 1.3686 kW}
    blocked: {readings: {suction: 1400 Pa}, wastes: 1.6387 kW}
