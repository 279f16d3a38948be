description: A drive on the pump of line 1, so that its throttle can stay open.
set:
  hp_pump1.control: variable_speed
