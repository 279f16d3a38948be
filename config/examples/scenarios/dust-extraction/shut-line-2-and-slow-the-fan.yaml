description: Line 2 is idle. Fit a gate, shut it and slow the fan, which leaves the collector too slow for its dust.
assets:
  line2_gate: {kind: dust.gate, fed_by: line2_hoods, parameters: {diameter: 660 mm}, design: {position: 0 %}}
  dust_collector1: {fed_by: [line3_main, line2_gate]}
set: {dust_fan.speed: 1200 rpm}
