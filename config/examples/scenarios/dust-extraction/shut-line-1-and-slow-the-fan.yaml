description: Line 1 is idle. Shut its gate, and slow the fan until lines 2 and 3 just keep their flows.
set: {line1_gate.position: 0 %, line1_gate.machine_running: 0, dust_fan.speed: 1297.3 rpm}
