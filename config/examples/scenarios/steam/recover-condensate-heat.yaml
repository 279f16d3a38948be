description: Heat the hot room with the pasteurisers' condensate, and preheat the make-up water with the rest.
assets:
  hot_room:
    fed_by: milk_pasteuriser
    parameters: {heating: condensate}
  makeup_preheater:
    kind: common.exchanger
    fed_by: [hot_room, yoghurt_pasteuriser]
    parameters: {rated_conductance: 7.9 kW/K}   # 9.9 m2 at 800 W/(m2 K)
    inputs: {hot_inlet_temperature: 151 degC, cold_inlet_temperature: 15 degC}   # `solve` works out its own
  boiler_feed_tank:
    fed_by: [flash_vessel, drain_cooler, makeup_preheater]
