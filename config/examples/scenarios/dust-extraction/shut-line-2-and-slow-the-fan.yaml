description: Line 2 is idle. Shut its gate and slow the fan, which leaves the collector too slow for its dust.
set: {line2_gate.position: 0 %, dust_fan.speed: 1200 rpm}
