# Four ammonia units chill the two compartments of an open tank, for five workshops on two networks.
# The loads are those that the plant was designed for. All instruments are assumed.
site:
  name: Chilled-water plant
  timezone: Europe/Paris
  currency: EUR
  prices: {electricity: 0.14, fuel: 0.06}

templates:
  # Points. `unit1: {use: ammonia_unit_points, address: 0}` gives unit1_power and so on.
  ammonia_unit_points:
    type: float32
    points:
      suction_pressure: {address: 0, unit: barg, accuracy: 0.02 bar}
      discharge_pressure: {address: 2, unit: barg, accuracy: 0.04 bar}
      suction_temperature: {address: 4, unit: degC}
      discharge_temperature: {address: 6, unit: degC}
      liquid_temperature: {address: 8, unit: degC}
      power: {address: 10, unit: kW}
      water_in: {address: 12, unit: degC}
      water_out: {address: 14, unit: degC}
      running: {address: 16, type: uint16, bit: 0}
  cold_tank_points:
    type: float32
    points:
      temperature: {address: 0, unit: degC}
      return_temperature: {address: 2, unit: degC}
      level: {address: 4, unit: m}
  cold_pump_points:
    type: float32
    points:
      flow: {address: 0, unit: m3/h}
      inlet_pressure: {address: 2, unit: barg}
      outlet_pressure: {address: 4, unit: barg}
      power: {address: 6, unit: kW}
      running: {address: 8, type: uint16, bit: 0}
  cooled_process_points:
    type: float32
    points:
      flow: {address: 0, unit: m3/h}
      water_in: {address: 2, unit: degC}
      water_out: {address: 4, unit: degC}
      temperature: {address: 6, unit: degC}

  # Assets.
  ammonia_compressor:
    kind: cooling.compressor
    parameters:
      refrigerant: R717
      motor_efficiency: 0.92  # assumed
      rated_superheat: 0 K
      rated_subcooling: 4 K
    inputs:
      suction_pressure: "{name}_suction_pressure"
      discharge_pressure: "{name}_discharge_pressure"
      suction_temperature: "{name}_suction_temperature"
      discharge_temperature: "{name}_discharge_temperature"
      liquid_temperature: "{name}_liquid_temperature"
      power: "{name}_power"
      running: "{name}_running"
  rc49:
    use: ammonia_compressor
    parameters:
      swept_volume: 281.1 m3/h
      catalogue:  # evaporating, condensing, superheat, subcooling (assumed), cooling, shaft power
        - [-10 degC, 25 degC, 0 K, 0 K, 140800 kcal/h, 34.9 kW]
        - [-15 degC, 30 degC, 0 K, 0 K, 101400 kcal/h, 34.8 kW]
  ammonia_condenser:
    kind: cooling.condenser
    parameters: {refrigerant: R717, area: 28 m2, coefficient: 1400 kcal/(h*m2*K), rated_flow: 79 m3/h}
    design: {inlet_temperature: 25 degC}  # assumed steady
  ammonia_valve:
    kind: cooling.valve
    parameters:
      refrigerant: R717
      line_losses: 138 kPa
      capacities:  # TEA 85-85
        [[200 kPa, 155000 kcal/h], [400 kPa, 205000 kcal/h], [600 kPa, 245000 kcal/h], [800 kPa, 275000 kcal/h]]
  tank_coil:
    kind: cooling.evaporator
    parameters: {refrigerant: R717, area: 55 m2, coefficient: 375 kcal/(h*m2*K)}
  cold_tank:
    kind: cooling.tank
    parameters:
      start_temperature: 5 degC
      stop_temperature: 2 degC
      minimum_level: 1.4 m  # assumed
      most_starts: 3 1/h  # assumed
    inputs:
      temperature: "{name}_temperature"
      return_temperature: "{name}_return_temperature"
      level: "{name}_level"
      ambient_temperature: 35 degC
    design: {temperature: 4 degC, level: 1.8 m}
  cold_pump:
    kind: common.pump
    inputs:
      flow: "{name}_flow"
      inlet_pressure: "{name}_inlet_pressure"
      outlet_pressure: "{name}_outlet_pressure"
      power: "{name}_power"
      running: "{name}_running"
      temperature: 4 degC
  cold_pipe:
    kind: common.pipe
    parameters: {insulation_thickness: 40 mm, insulation_conductivity: 0.03 kcal/(h*m*K)}
    inputs: {temperature: 4 degC, ambient_temperature: 35 degC}
  cooled_process:
    kind: cooling.load
    inputs:
      flow: "{name}_flow"
      inlet_temperature: "{name}_water_in"
      outlet_temperature: "{name}_water_out"
      process_temperature: "{name}_temperature"
  acetator:
    use: cooled_process
    fed_by: vinegar_plates
    priority: critical  # without cooling the culture dies
    parameters:
      rated_load: 72917 kcal/h
      rated_flow: 50 m3/h
      minimum_temperature: 28 degC  # assumed
      maximum_temperature: 32 degC  # assumed
    design: {process_temperature: 30 degC}

sources:
  cooling_plc:
    type: modbus
    url: tcp://127.0.0.1:5023
    unit_id: 1
    numbering: wire
    points:
      ammonia1: {use: ammonia_unit_points, address: 0}
      ammonia2: {use: ammonia_unit_points, address: 20}
      ammonia3: {use: ammonia_unit_points, address: 40}
      ammonia4: {use: ammonia_unit_points, address: 60}
      chiller4_load: {address: 80, type: float32, unit: kW}
      chiller4_power: {address: 82, type: float32, unit: kW}
      cold_tank1: {use: cold_tank_points, address: 90}
      cold_tank2: {use: cold_tank_points, address: 100}
      cold_pump1: {use: cold_pump_points, address: 110}
      cold_pump2: {use: cold_pump_points, address: 120}
      cold_throttle1_pressure: {address: 130, type: float32, unit: barg}
      cold_throttle2_pressure: {address: 132, type: float32, unit: barg}
      vinegar_supply_pressure: {address: 134, type: float32, unit: barg}
      vinegar_chilled_in: {address: 136, type: float32, unit: degC}
      vinegar_loop_flow: {address: 138, type: float32, unit: m3/h}
      vinegar_loop_return: {address: 140, type: float32, unit: degC}
      cold_pipe2_flow: {address: 142, type: float32, unit: m3/h}
      vinegar_line_temperature: {address: 144, type: float32, unit: degC}
      acetator1: {use: cooled_process_points, address: 150}
      acetator2: {use: cooled_process_points, address: 160}
      acetator3: {use: cooled_process_points, address: 170}
      moulds: {use: cooled_process_points, address: 180}
      bleach: {use: cooled_process_points, address: 190}
      cosmetics: {use: cooled_process_points, address: 200}
      toothpaste: {use: cooled_process_points, address: 210}
      cosmetics_active: {address: 220, type: uint16, bit: 0}
      toothpaste_active: {address: 220, type: uint16, bit: 1}

assets:
  # Each unit is a chain: compressor, condenser, valve, coil. Units 1 to 3 cool compartment 1.
  ammonia1: {use: rc49}
  condenser1: {use: ammonia_condenser, fed_by: ammonia1, inputs: {inlet_temperature: ammonia1_water_in, outlet_temperature: ammonia1_water_out}}
  expansion1: {use: ammonia_valve, fed_by: condenser1}
  coil1: {use: tank_coil, fed_by: expansion1}

  ammonia2: {use: rc49}
  condenser2: {use: ammonia_condenser, fed_by: ammonia2, inputs: {inlet_temperature: ammonia2_water_in, outlet_temperature: ammonia2_water_out}}
  expansion2: {use: ammonia_valve, fed_by: condenser2}
  coil2: {use: tank_coil, fed_by: expansion2}

  ammonia3: {use: rc49, description: On standby; the three take turns, design: {running: 0}}
  condenser3: {use: ammonia_condenser, fed_by: ammonia3, inputs: {inlet_temperature: ammonia3_water_in, outlet_temperature: ammonia3_water_out}}
  expansion3: {use: ammonia_valve, fed_by: condenser3}
  coil3: {use: tank_coil, fed_by: expansion3}

  # Unit 4 cools compartment 2.
  ammonia4:
    use: ammonia_compressor
    description: RC 29
    parameters:
      swept_volume: 140.6 m3/h
      catalogue:
        - [-10 degC, 25 degC, 0 K, 0 K, 70400 kcal/h, 17.9 kW]
        - [-15 degC, 30 degC, 0 K, 0 K, 50700 kcal/h, 17.8 kW]
  condenser4:
    use: ammonia_condenser
    fed_by: ammonia4
    parameters: {area: 14 m2, rated_flow: 39.5 m3/h}
    inputs: {inlet_temperature: ammonia4_water_in, outlet_temperature: ammonia4_water_out}
  expansion4:
    use: ammonia_valve
    fed_by: condenser4
    parameters:
      capacities:  # TEA 85-33
        [[200 kPa, 59600 kcal/h], [400 kPa, 79600 kcal/h], [600 kPa, 94600 kcal/h], [800 kPa, 105000 kcal/h]]
  coil4: {use: tank_coil, fed_by: expansion4, parameters: {area: 27.2 m2}}
  chiller4:
    kind: cooling.chiller
    description: Unit 4 as a whole, as a plant without refrigerant gauges would watch it
    fed_by: coil4
    timing: {alarm_on: 20 min}  # it runs for less than an hour at a time
    parameters:  # its balance point
      rated_load: 100.4 kW
      rated_power: 24.1 kW
      rated_chilled_water_temperature: 4 degC
      rated_condenser_water_temperature: 25 degC
    inputs:
      load: chiller4_load
      power: chiller4_power
      running: ammonia4_running
      chilled_water_temperature: cold_tank2_temperature
      condenser_water_temperature: ammonia4_water_in

  # Network 1: the vinegar shop's plate exchanger, then the moulds, in series.
  cold_tank1:
    use: cold_tank
    fed_by: [coil1, coil2, coil3]
    from: cold_return1
    to: cold_supply1
    parameters: {volume: 20 m3, wall_conductance: 0.04 kW/K, duty_units: 2}  # volume and walls assumed
    inputs: {flow: cold_pump1_flow}
  cold_pump1:
    use: cold_pump
    description: ETA 65-160
    from: cold_supply1
    to: cold_discharge1
    parameters:
      rated_speed: 2940 rpm
      curve_speed: 1450 rpm
      curve:
        [[0 m3/h, 11 m], [5 m3/h, 11 m], [10 m3/h, 10.8 m], [20 m3/h, 10.5 m], [30 m3/h, 10.2 m], [40 m3/h, 9.8 m],
         [50 m3/h, 9.2 m], [60 m3/h, 8.5 m], [70 m3/h, 7.6 m]]
      rated_flow: 75 m3/h  # assumed
      rated_efficiency: 0.733  # assumed: 0.70 at 59 m3/h
      lowest_load: 0.6  # assumed
  cold_throttle1:
    kind: common.valve
    from: cold_discharge1
    to: cold_main1
    parameters: {accepted_drop: 2.4 bar, rated_flow: 59 m3/h}
    tolerances: {drop: 0.25 bar}  # it is set by hand, and stays so
    inputs: {flow: cold_pump1_flow, outlet_pressure: cold_throttle1_pressure, temperature: 4 degC}
    design: {flow: 59 m3/h}
  vinegar_line:  # the network's 174.9 m with fittings, halved (assumed), and its static head over the water's surface
    use: cold_pipe
    from: cold_main1
    to: vinegar_in
    parameters: {length: 87.45 m, diameter: 90 mm, rise: 6.1 m}
    inputs:
      flow: cold_pump1_flow
      outlet_pressure: vinegar_supply_pressure
      inlet_temperature: vinegar_line_temperature
      outlet_temperature: vinegar_chilled_in
  vinegar_plates:
    kind: common.exchanger
    from: vinegar_in
    to: moulds_in
    parameters:
      purpose: cooling
      rated_conductance: 15 kW/K  # assumed: a quarter more than holds the loop at 25 degC
      rated_hot_flow: 140 m3/h
      rated_cold_flow: 59 m3/h
      highest_outlet_temperature: 27 degC  # assumed: it still holds the acetators at 30 degC
      rated_cold_drop: 0.02 bar  # assumed: the pipe's fittings stand for most of it
    inputs:
      hot_flow: vinegar_loop_flow
      cold_flow: cold_pump1_flow
      hot_inlet_temperature: vinegar_loop_return
      cold_inlet_temperature: vinegar_chilled_in
      cold_outlet_temperature: moulds_water_in
  acetator1: {use: acetator, parameters: {rated_load: 56452 kcal/h, rated_flow: 40 m3/h}}
  acetator2: {use: acetator}
  acetator3: {use: acetator, description: Planned; its flow is assumed}
  moulds:
    use: cooled_process
    from: moulds_in
    to: moulds_out
    parameters:
      rated_load: 58360 kcal/h
      rated_flow: 59 m3/h
      rated_drop: 0.02 bar  # assumed
      minimum_temperature: 8 degC
      maximum_temperature: 12 degC
    design: {process_temperature: 10 degC}  # assumed
  moulds_return_line:
    use: cold_pipe
    from: moulds_out
    to: cold_return1
    parameters: {length: 87.45 m, diameter: 90 mm, insulation_thickness: 20 mm}
    inputs: {flow: cold_pump1_flow}

  # Network 2: three workshops in parallel. The branching is assumed, and so are the drops that balance it.
  cold_tank2:
    use: cold_tank
    fed_by: coil4
    from: cold_return2
    to: cold_supply2
    parameters: {volume: 8 m3, wall_conductance: 0.02 kW/K}  # assumed
    inputs: {flow: cold_pump2_flow}
  cold_pump2:
    use: cold_pump
    description: ETA 40-315
    from: cold_supply2
    to: cold_discharge2
    parameters: {rated_flow: 19 m3/h, rated_head: 38.5 m, rated_speed: 1450 rpm, rated_efficiency: 0.45}  # efficiency assumed
  cold_throttle2:
    kind: common.valve
    from: cold_discharge2
    to: cold_main2
    parameters: {accepted_drop: 1.47 bar, rated_flow: 18.55 m3/h}
    tolerances: {drop: 0.25 bar}
    inputs: {flow: cold_pump2_flow, outlet_pressure: cold_throttle2_pressure, temperature: 4 degC}
    design: {flow: 18.55 m3/h}
  cold_pipe1: {use: cold_pipe, from: cold_main2, to: cold_tee1, parameters: {length: 101.5 m, diameter: 73 mm, rise: 5.9 m}, inputs: {flow: cold_pump2_flow}}
  cold_pipe2: {use: cold_pipe, from: cold_tee1, to: cold_tee2, parameters: {length: 60.36 m, diameter: 53 mm}, inputs: {flow: cold_pipe2_flow}}
  cold_pipe3: {use: cold_pipe, from: cold_tee1, to: cosmetics_in, parameters: {length: 121.23 m, diameter: 27.2 mm}, inputs: {flow: cosmetics_flow}}
  cold_pipe4: {use: cold_pipe, from: cold_tee2, to: toothpaste_in, parameters: {length: 40.63 m, diameter: 27.2 mm}, inputs: {flow: toothpaste_flow}}
  cold_pipe5: {use: cold_pipe, from: cold_tee2, to: bleach_in, parameters: {length: 108.86 m, diameter: 53 mm}, inputs: {flow: bleach_flow}}
  bleach:
    use: cooled_process
    from: bleach_in
    to: cold_return2
    parameters: {rated_load: 42990 kcal/h, rated_flow: 17.2 m3/h, rated_drop: 0.02 bar, maximum_temperature: 35 degC}
    design: {process_temperature: 33 degC}  # assumed
  cosmetics:
    use: cooled_process
    from: cosmetics_in
    to: cold_return2
    parameters:
      process: batch
      mass: 2000 kg
      specific_heat: 0.155 kcal/(kg*K)  # as designed; a water-based batch would have six times this
      start_temperature: 85 degC
      end_temperature: 15 degC
      batch_time: 7 h
      rated_flow: 1.246 m3/h
      rated_drop: 1.43 bar
    inputs: {active: cosmetics_active}
    design: {process_temperature: 50 degC}  # assumed
  toothpaste:
    use: cooled_process
    from: toothpaste_in
    to: cold_return2
    parameters:
      process: batch
      mass: 140.1 kg
      specific_heat: 0.18684 kcal/(kg*K)  # of alumina
      load_factor: 1.14
      start_temperature: 40 degC
      end_temperature: 20 degC
      batch_time: 80 min
      rated_flow: 0.104 m3/h
      rated_drop: 1.1 bar
    inputs: {active: toothpaste_active}
    design: {process_temperature: 30 degC}  # assumed
