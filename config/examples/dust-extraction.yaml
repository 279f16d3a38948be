# Wood dust in a cabinet factory: three lines merge into one collector, a bag filter, a belt-driven fan and a stack.
# The diameters, lengths and fittings are a real plant's. Lines 1 and 2 are each lumped into one hood.
# All the instruments are assumed.

site:
  name: Cabinet factory
  timezone: Europe/Paris
  currency: EUR
  prices: {electricity: 0.14, fuel: 0.06}

templates:
  dust_hood_taps:
    type: float32
    points:
      suction: {address: 0, unit: Pa}
      main_suction: {address: 2, unit: Pa}
  dust_hood:
    kind: dust.hood
    parameters: {k: 0.5, minimum_velocity: 3500 ft/min}   # assumed
    inputs: {suction: "{name}_suction", main_suction: "{name}_main_suction"}
  dust_main:
    kind: dust.duct
    parameters: {minimum_velocity: 3500 ft/min}           # assumed, for sanding dust

sources:
  dust_plc:
    type: modbus
    url: tcp://127.0.0.1:5021
    numbering: wire
    points:
      dust_fan_running: {address: 0, type: uint16, bit: 0}
      wood_machines_running: {address: 0, type: uint16, bit: 1}
      wood_line1_running: {address: 0, type: uint16, bit: 2}
      dust_fan_speed: {address: 2, type: float32, unit: rpm}
      dust_motor_speed: {address: 4, type: float32, unit: rpm}
      dust_fan_flow: {address: 6, type: float32, unit: m3/h}
      dust_fan_pressure_rise: {address: 8, type: float32, unit: Pa}
      dust_fan_power: {address: 10, type: float32, unit: kW}
      dust_air_temperature: {address: 12, type: float32, unit: degC}
      bag_filter_drop: {address: 14, type: float32, unit: Pa}
      bag_filter_cleanings: {address: 16, type: float32}
      bag_filter_outlet_dust: {address: 18, type: float32, unit: mg/m3}
      dust_collector_suction: {address: 20, type: float32, unit: Pa}
      line3_main_drop: {address: 22, type: float32, unit: Pa}
      dust_collector1_drop: {address: 24, type: float32, unit: Pa}
      line1_gate_position: {address: 26, type: float32, unit: "%"}
      dust_stack_drop: {address: 28, type: float32, unit: Pa}
      line3_hood_a: {use: dust_hood_taps, address: 30}
      line3_hood_b: {use: dust_hood_taps, address: 34}
      line3_hood_d: {use: dust_hood_taps, address: 38}
      line3_hood_e: {use: dust_hood_taps, address: 42}
      line2_hoods: {use: dust_hood_taps, address: 46}
      line1_hoods: {use: dust_hood_taps, address: 50}

assets:
  # Each branch_k is the branch's fittings (0.35 for hood a, else 0.5) plus an assumed balancing damper.
  line3_hood_a:
    use: dust_hood
    description: The far end of line 3
    parameters: {diameter: 362 mm, length: 10.4 m, branch_k: 1.35, rated_flow: 7100 m3/h}   # flow assumed
  line3_hood_b:
    use: dust_hood
    description: A sanding bench
    parameters:
      diameter: 152 mm
      branch_k: 2.0
      rated_flow: 1200 m3/h             # assumed
      rim: flanged                      # assumed
      distance: 205 mm                  # assumed
      minimum_capture_velocity: 1 m/s   # assumed
  line3_end:
    use: dust_main
    fed_by: [line3_hood_a, line3_hood_b]
    parameters: {diameter: 410 mm, length: 5.3 m}
  line3_hood_d:
    use: dust_hood
    parameters: {diameter: 362 mm, branch_k: 2.0, rated_flow: 7100 m3/h}    # flow assumed
  line3_hood_e:                                                             # assumed
    use: dust_hood
    parameters: {diameter: 362 mm, branch_k: 2.0, rated_flow: 7100 m3/h}
  line3_main:
    use: dust_main
    fed_by: [line3_end, line3_hood_d, line3_hood_e]
    parameters: {diameter: 660 mm, length: 30.5 m, k: 1.0}
    inputs: {drop: line3_main_drop}

  line2_hoods:
    use: dust_hood
    parameters: {diameter: 660 mm, branch_k: 3.5, rated_flow: 23600 m3/h}   # flow assumed
  dust_collector1:
    use: dust_main
    fed_by: [line3_main, line2_hoods]
    parameters: {diameter: 910 mm, length: 15.2 m, k: 0.35}
    inputs: {drop: dust_collector1_drop}

  line1_hoods:
    use: dust_hood
    parameters: {diameter: 510 mm, branch_k: 4.2, rated_flow: 14000 m3/h}   # flow assumed
  line1_gate:                                                               # assumed
    kind: dust.gate
    fed_by: line1_hoods
    parameters: {diameter: 510 mm}
    inputs: {position: line1_gate_position, machine_running: wood_line1_running}
    design: {position: 100 %, machine_running: 1}
  dust_collector2:
    use: dust_main
    fed_by: [dust_collector1, line1_gate]
    parameters: {diameter: 910 mm, length: 11 m, k: 0.2}
    inputs: {flow: dust_fan_flow}

  bag_filter:                           # assumed
    kind: dust.filter
    fed_by: dust_collector2
    parameters: {rated_flow: 60000 m3/h, rated_drop: 1000 Pa, drop_limit: 1800 Pa, longest_cleaning_interval: 30 min}
    inputs: {drop: bag_filter_drop, cleanings: bag_filter_cleanings, outlet_dust: bag_filter_outlet_dust}
  dust_fan:                             # assumed
    kind: dust.fan
    fed_by: bag_filter
    parameters:
      rated_flow: 60000 m3/h
      rated_pressure_rise: 2800 Pa
      shutoff_pressure_rise: 4000 Pa
      rated_speed: 1500 rpm
      efficiency: 75 %
      drive_efficiency: 95 %
      motor_efficiency: 94 %
      rated_power: 90 kW
    inputs:
      running: dust_fan_running
      machines_running: wood_machines_running
      speed: dust_fan_speed
      flow: dust_fan_flow
      pressure_rise: dust_fan_pressure_rise
      power: dust_fan_power
      temperature: dust_air_temperature
      barometric_pressure: 1.00726 bara   # 50 m above the sea
    design: {speed: 1500 rpm, temperature: 20 degC}
  dust_fan_belt:                        # assumed
    kind: dust.belt
    fed_by: dust_fan
    parameters: {pulley_ratio: 1.0}
    inputs: {motor_speed: dust_motor_speed}
  dust_stack:                           # assumed
    kind: dust.duct
    fed_by: dust_fan
    parameters: {diameter: 910 mm, k: 1.0}
    inputs: {drop: dust_stack_drop}

  dust_network:
    kind: dust.network
    fed_by: dust_fan
    parameters: {leak_allowance: 3 %, safety_margin: 5 %}
    inputs: {suction: dust_collector_suction}
