description: Line 1 is idle. Shut its gate, and leave the fan as it is.
set: {line1_gate.position: 0 %, line1_gate.machine_running: 0}
