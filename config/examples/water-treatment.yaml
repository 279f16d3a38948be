# Boiler water for a food-processing complex.
#
#   boreholes > feed pumps > main > 5 sand filters > filtered-water tank > booster > cartridges
#     > 3 high-pressure pumps, each with its reverse-osmosis line > permeate tank > boilers
#                                                                        > second pass > 2 polishers
#
# The lines' flows, pressures and conductivities are from one shift log, which is also their baseline.
site:
  name: Water treatment
  timezone: Europe/Paris
  currency: EUR
  prices: {electricity: 0.14, fuel: 0.06}

templates:
  # Devices: their points, at addresses counted from the device's own.
  water_pump_points:
    points:
      flow: {address: 0, type: float32, unit: m3/h}
      suction: {address: 2, type: float32, unit: barg}
      discharge: {address: 4, type: float32, unit: barg}
      power: {address: 6, type: float32, unit: kW}
      speed: {address: 8, type: float32, unit: rpm}
      running: {address: 10, type: uint16, bit: 0}
  sand_filter_points:
    points:
      flow: {address: 0, type: float32, unit: m3/h}
      drop: {address: 2, type: float32, unit: bar}
      washing: {address: 4, type: uint16, bit: 0}
  backwash_points:
    points:
      power: {address: 0, type: float32, unit: kW}
      running: {address: 2, type: uint16, bit: 0}
  water_tank_points:
    points:
      level: {address: 0, type: float32, unit: "%"}
      inflow: {address: 2, type: float32, unit: m3/h}
      outflow: {address: 4, type: float32, unit: m3/h}
  ro_points:
    points:
      feed_flow: {address: 0, type: float32, unit: m3/h}
      permeate_flow: {address: 2, type: float32, unit: m3/h}
      feed_pressure: {address: 4, type: float32, unit: barg}
      concentrate_pressure: {address: 6, type: float32, unit: barg}
      conductivity: {address: 8, type: float32, unit: uS/cm}
  polisher_points:
    points:
      product_flow: {address: 0, type: float32, unit: m3/h}
      reject_flow: {address: 2, type: float32, unit: m3/h}
      product_conductivity: {address: 4, type: float32, unit: uS/cm}
      reject_conductivity: {address: 6, type: float32, unit: uS/cm}
      drop: {address: 8, type: float32, unit: bar}
      current: {address: 10, type: float32, unit: A}

  # Assets.
  water_pump:
    kind: common.pump
    inputs:
      flow: "{name}_flow"
      inlet_pressure: "{name}_suction"
      outlet_pressure: "{name}_discharge"
      power: "{name}_power"
      speed: "{name}_speed"
      running: "{name}_running"
      temperature: raw_water_temperature
    design: {temperature: 30 degC}
  raw_water_pump:
    use: water_pump
    parameters:
      rated_flow: 537.4 m3/h
      rated_speed: 1459 rpm
      motor_efficiency: 93.58 %
      rated_head: 28 m            # assumed, as is the rest
      rated_efficiency: 80 %
      npsh_required: 5 m
      inlet_diameter: 250 mm
      control: variable_speed     # it holds the rate at which the tank is filled
      highest_speed: 110 %
    design: {flow: 475 m3/h}
  backwash_pump:
    kind: common.pump
    parameters:
      motor_efficiency: 91.2 %
      rated_flow: 110 m3/h        # assumed, as is the rest
      rated_head: 22 m
      rated_efficiency: 72 %
    inputs: {power: "{name}_power", running: "{name}_running"}
    design: {running: 0}
  sand_filter:
    kind: water.filter
    fed_by: raw_water_main
    parameters:
      highest_drop: 1.5 bar
      run_time: 45 h
      backwash_flow: 110 m3/h
      backwash_time: 15 min
      rinse_time: 10 min
      rinse_flow: 40 m3/h         # assumed, as is the rest
      rated_flow: 95 m3/h
      rated_drop: 0.3 bar
      rated_temperature: 30 degC
    inputs: {flow: "{name}_flow", drop: "{name}_drop", washing: "{name}_washing", temperature: raw_water_temperature}
    design: {temperature: 30 degC}
  water_tank:
    kind: water.tank
    inputs: {level: "{name}_level", inlet_flow: "{name}_inflow", outlet_flow: "{name}_outflow"}
  day_tank:
    kind: water.tank
    parameters: {lowest_level: 10 %}
    inputs: {level: "{name}_level"}
  high_pressure_pump:
    use: water_pump
    fed_by: cartridges
    parameters:
      rated_flow: 167.652 m3/h
      rated_speed: 2982 rpm
      rated_head: 370 m           # assumed, as is the rest
      rated_efficiency: 75 %
      motor_efficiency: 95 %
      density: 1000 kg/m3
      control: variable_speed
      highest_speed: 105 %
      lowest_load: 55 %
    design: {inlet_pressure: 2 barg}
  ro_line:
    kind: water.ro
    parameters: {area: 2220 m2, rated_temperature: 30 degC}
    inputs:
      feed_flow: "{name}_feed_flow"
      permeate_flow: "{name}_permeate_flow"
      feed_pressure: "{name}_feed_pressure"
      concentrate_pressure: "{name}_concentrate_pressure"
      permeate_conductivity: "{name}_conductivity"
      temperature: raw_water_temperature
    design: {temperature: 30 degC}  # assumed
  first_pass_line:
    use: ro_line
    inputs: {interstage_pressure: "{name}_interstage_pressure", feed_conductivity: filtered_water_conductivity}
    # As logged, though too salty for these pressures. The twin says so, and doubles these tolerances.
    design: {feed_conductivity: 25.2 mS/cm}
    tolerances: {permeability: 6 %, drop: 10 %, first_drop: 8 %, last_drop: 8 %, recovery: 2.5 %}
  polisher:
    kind: water.polisher
    fed_by: second_pass
    parameters:
      rated_flow: 23 m3/h
      rated_drop: 0.6 bar
      highest_conductivity: 0.5 uS/cm
      lowest_current: 0.1 A       # assumed
    inputs:
      product_flow: "{name}_product_flow"
      concentrate_flow: "{name}_reject_flow"
      product_conductivity: "{name}_product_conductivity"
      concentrate_conductivity: "{name}_reject_conductivity"
      drop: "{name}_drop"
      current: "{name}_current"

sources:
  water_plc:
    type: modbus
    url: tcp://127.0.0.1:5022
    numbering: wire
    points:
      raw_water_temperature: {address: 0, type: float32, unit: degC}
      raw_water_flow: {address: 2, type: float32, unit: m3/h}
      raw_water_arriving_flow: {address: 4, type: float32, unit: m3/h}
      raw_water_arriving_pressure: {address: 6, type: float32, unit: barg}
      filtered_water_conductivity: {address: 8, type: float32, unit: mS/cm}
      permeate_conductivity: {address: 10, type: float32, unit: uS/cm}
      cartridges_flow: {address: 12, type: float32, unit: m3/h}
      cartridges_drop: {address: 14, type: float32, unit: bar}
      water_station_power: {address: 16, type: float32, unit: kW}
      ro1_interstage_pressure: {address: 18, type: float32, unit: barg}
      ro2_interstage_pressure: {address: 20, type: float32, unit: barg}
      ro3_interstage_pressure: {address: 22, type: float32, unit: barg}
      hypochlorite_level: {address: 24, type: float32, unit: "%"}
      flocculant_level: {address: 26, type: float32, unit: "%"}
      metabisulphite_level: {address: 28, type: float32, unit: "%"}
      antiscalant_level: {address: 30, type: float32, unit: "%"}
      raw_water_pressure: {address: 230, type: float32, unit: barg}
      raw_pump1: {use: water_pump_points, address: 32}
      raw_pump2: {use: water_pump_points, address: 44}
      ro_booster: {use: water_pump_points, address: 56}
      hp_pump1: {use: water_pump_points, address: 68}
      hp_pump2: {use: water_pump_points, address: 80}
      hp_pump3: {use: water_pump_points, address: 92}
      second_pass_pump: {use: water_pump_points, address: 104}
      sand1: {use: sand_filter_points, address: 116}
      sand2: {use: sand_filter_points, address: 122}
      sand3: {use: sand_filter_points, address: 128}
      sand4: {use: sand_filter_points, address: 134}
      sand5: {use: sand_filter_points, address: 140}
      backwash_pump1: {use: backwash_points, address: 146}
      backwash_pump2: {use: backwash_points, address: 150}
      filtered_tank: {use: water_tank_points, address: 154}
      permeate_tank: {use: water_tank_points, address: 160}
      ro1: {use: ro_points, address: 166}
      ro2: {use: ro_points, address: 176}
      ro3: {use: ro_points, address: 186}
      second_pass: {use: ro_points, address: 196}
      polisher1: {use: polisher_points, address: 206}
      polisher2: {use: polisher_points, address: 218}

assets:
  raw_pump1: {use: raw_water_pump}
  raw_pump2: {use: raw_water_pump, design: {running: 0}}    # assumed to stand by
  raw_water_main:
    kind: common.pipe
    fed_by: [raw_pump1, raw_pump2]
    parameters: {length: 200 m, diameter: 300 mm, k: 25, rise: 20 m}    # assumed
    inputs:
      flow: raw_water_flow
      outlet_flow: raw_water_arriving_flow
      inlet_pressure: raw_water_pressure
      outlet_pressure: raw_water_arriving_pressure
      temperature: raw_water_temperature
    design: {temperature: 30 degC}
  sand1: {use: sand_filter}
  sand2: {use: sand_filter}
  sand3: {use: sand_filter}
  sand4: {use: sand_filter}
  sand5: {use: sand_filter}
  backwash_pump1: {use: backwash_pump}
  backwash_pump2: {use: backwash_pump}
  filtered_tank:
    use: water_tank
    fed_by: [sand1, sand2, sand3, sand4, sand5]
    parameters: {volume: 2000 m3}

  hypochlorite: {use: day_tank}
  flocculant: {use: day_tank}
  metabisulphite: {use: day_tank}
  antiscalant: {use: day_tank}

  ro_booster:
    use: water_pump
    fed_by: filtered_tank
    parameters:                   # assumed
      rated_flow: 380 m3/h
      rated_head: 30 m
      rated_speed: 1470 rpm
      rated_efficiency: 80 %
      motor_efficiency: 93 %
      density: 1000 kg/m3
      control: variable_speed
      highest_speed: 110 %
      lowest_load: 40 %
  cartridges:
    kind: water.filter
    fed_by: ro_booster
    parameters: {rated_flow: 368 m3/h, rated_drop: 0.2 bar, rated_temperature: 30 degC, highest_drop: 1 bar}  # assumed
    inputs: {flow: cartridges_flow, drop: cartridges_drop, temperature: raw_water_temperature}
    design: {temperature: 30 degC}

  hp_pump1: {use: high_pressure_pump, parameters: {control: fixed_speed}}
  ro1_throttle:
    kind: common.valve
    fed_by: hp_pump1
    parameters: {accepted_drop: 3.5 bar}    # assumed; the scenario `drive` shows what it costs
    inputs: {flow: ro1_feed_flow, outlet_pressure: ro1_feed_pressure}
  hp_pump2: {use: high_pressure_pump}
  hp_pump3: {use: high_pressure_pump}
  ro1:
    use: first_pass_line
    fed_by: ro1_throttle
    parameters:
      rated_flow: 97.992 m3/h
      rated_recovery: 72.781 %
      target_recovery: 72.781 %
      clean_permeability: 2.27385 L/(m2*h*bar)
      rated_drop: 5.4 bar
      rated_first_drop: 2.7 bar
      rated_salt_passage: 0.0937 %
    design: {feed_flow: 134.64 m3/h, feed_pressure: 38 barg, permeate_conductivity: 42.23 uS/cm}
  ro2:
    use: first_pass_line
    fed_by: hp_pump2
    parameters:
      rated_flow: 88.98 m3/h
      rated_recovery: 69.202 %
      target_recovery: 69.202 %
      clean_permeability: 2.40029 L/(m2*h*bar)
      rated_drop: 5.9 bar
      rated_first_drop: 4.4 bar
      rated_salt_passage: 0.0583 %
    design: {feed_flow: 128.58 m3/h, feed_pressure: 35 barg, permeate_conductivity: 25 uS/cm}
  ro3:
    use: first_pass_line
    fed_by: hp_pump3
    parameters:
      rated_flow: 70.72 m3/h
      rated_recovery: 67.365 %
      target_recovery: 67.365 %
      clean_permeability: 1.88451 L/(m2*h*bar)
      rated_drop: 6.2 bar
      rated_first_drop: 4.0 bar
      rated_salt_passage: 0.1117 %
    design: {feed_flow: 104.98 m3/h, feed_pressure: 34.9 barg, permeate_conductivity: 46.8 uS/cm}
  permeate_tank:
    use: water_tank
    fed_by: [ro1, ro2, ro3]
    parameters: {volume: 1000 m3}   # assumed
    inputs: {upstream_specific_energy: 2.4 kWh/m3}    # of all the pumps before it, by `solve`

  second_pass_pump:
    use: water_pump
    fed_by: permeate_tank
    parameters:                   # assumed
      rated_flow: 34 m3/h
      rated_head: 480 m
      rated_speed: 2960 rpm
      rated_efficiency: 65 %
      motor_efficiency: 94 %
      control: variable_speed
      highest_speed: 110 %
  second_pass:
    use: ro_line
    fed_by: second_pass_pump
    parameters:
      area: 740 m2                # assumed
      rated_flow: 26.1 m3/h
      rated_recovery: 82.857 %
      target_recovery: 82.857 %
      clean_permeability: 0.80909 L/(m2*h*bar)
      rated_drop: 1 bar
      rated_salt_passage: 3.383 %
      highest_conductivity: 4 uS/cm
    inputs: {feed_conductivity: permeate_conductivity}
    design: {feed_flow: 31.5 m3/h, feed_pressure: 38.2 barg, feed_conductivity: 37.5 uS/cm, permeate_conductivity: 2.7 uS/cm}
  polisher1:
    use: polisher
    design: {product_flow: 11 m3/h, concentrate_flow: 1.2 m3/h, product_conductivity: 0.09 uS/cm, current: 0.4 A}
  polisher2:
    use: polisher
    design: {product_flow: 10.7 m3/h, concentrate_flow: 1.3 m3/h, product_conductivity: 0.07 uS/cm, current: 0.2 A}

  water_station:
    kind: water.station
    fed_by: [ro1, ro2, ro3]
    parameters: {rated_specific_energy: 2.7 kWh/m3, averaging_time: 4 h}    # assumed: all pumps as they run
    inputs: {power: water_station_power}
