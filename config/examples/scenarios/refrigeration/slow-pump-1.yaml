description: Slow pump 1 on a drive, so that its throttle can stand open at the same flow.
set: {cold_pump1.speed: 1970 rpm, cold_pump1.control: variable_speed}
