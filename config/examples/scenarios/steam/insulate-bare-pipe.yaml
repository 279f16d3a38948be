description: Insulate the 27.8 m of bare pipe with 50 mm, like the rest.
set:
  yoghurt_wash_line.bare_length: 0 m
  yoghurt_pasteuriser_line.bare_length: 0 m
  reheaters_line.bare_length: 0 m
  wash_tank_1_line.bare_length: 0 m
