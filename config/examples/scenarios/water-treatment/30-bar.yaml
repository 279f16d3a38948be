description: Line 1 from 38 down to 30 barg at the same feed flow, by slowing its pump.
set:
  ro1.feed_pressure: 30 barg
  hp_pump1.control: variable_speed
