# Compressed air at a sugar complex: 17 oil-injected screws in seven stations, each feeding its own production unit.
# Refinery-3500 is given pipe by pipe; in the other six, one resistance stands for all that lies between station and
# unit. The plant's pressures are taken as absolute. All instruments and addresses are assumed.
site:
  name: Sugar complex
  timezone: Europe/Paris
  currency: EUR
  prices: {electricity: 0.14, fuel: 0.06}

templates:
  # Devices: the point `{use: air_controller, address: 20}` named x gives x_power at 20, x_pressure at 22, and so on.
  air_controller:
    points:
      power: {address: 0, type: float32, unit: kW}
      pressure: {address: 2, type: float32, unit: barg}
      intake: {address: 4, type: float32, unit: degC}
      air_end: {address: 6, type: float32, unit: degC}
      outlet: {address: 8, type: float32, unit: degC}
      cycles: {address: 10, type: float32}
      running: {address: 12, type: uint16, bit: 0}
      loaded: {address: 12, type: uint16, bit: 1}
  air_old_controller:
    points:
      pressure: {address: 2, type: float32, unit: barg}
      intake: {address: 4, type: float32, unit: degC}
      cycles: {address: 10, type: float32}
      running: {address: 12, type: uint16, bit: 0}
      loaded: {address: 12, type: uint16, bit: 1}
  air_train_panel:
    points:
      inflow: {address: 0, type: float32, unit: Nm3/h}
      flow: {address: 2, type: float32, unit: Nm3/h}
      pressure: {address: 4, type: float32, unit: barg}
      temperature: {address: 6, type: float32, unit: degC}
      dew_point: {address: 8, type: float32, unit: degC}
      dryer_drop: {address: 10, type: float32, unit: bar}
      filter_drop: {address: 12, type: float32, unit: bar}
  air_meters:
    points:
      supply: {address: 0, type: float32, unit: Nm3/h}
      flow: {address: 2, type: float32, unit: Nm3/h}
      receiver_pressure: {address: 4, type: float32, unit: barg}

  # Assets.
  air_old_screw:
    kind: air.compressor
    parameters:
      control: load_unload              # assumed
      package_efficiency: 0.75          # assumed
      unloaded_power_fraction: 25 %     # assumed
      usual_intake_warming: 3 K         # assumed: a well-ventilated room
      max_unloaded_share: 92 %          # assumed: the machine that trims may idle, but not for ever
    inputs:
      discharge_pressure: "{name}_pressure"
      intake_temperature: "{name}_intake"
      outdoor_temperature: air_outdoor_temperature
      load_cycles: "{name}_cycles"
      running: "{name}_running"
      loaded: "{name}_loaded"
  air_screw:
    use: air_old_screw
    inputs: {power: "{name}_power", air_end_temperature: "{name}_air_end", outlet_temperature: "{name}_outlet"}
  air_ref3500_screw:
    use: air_screw
    description: L110-10A
    parameters: {fad: 948 m3/h, motor_rating: 110 kW, rated_temperature_rise: 72 K, cooler_approach: 8 K}
    inputs: {flow: "{name}_flow"}
    design: {discharge_pressure: 8.25 bara}
  air_steel:
    kind: air.pipe
    parameters: {diameter: 80 mm, roughness: 0.01 mm}
    design: {temperature: 33 degC}
  air_train:
    parameters:                         # assumed: rated at one compressor's flow in the line, three side by side
      {rated_flow: 1126.38 kg/h, rated_pressure: 7.6 bara, rated_temperature: 33 degC, flow_share: 33.3 %}
    design: {temperature: 33 degC}
    tolerances: {drop: 10 %}
  air_dryer: {use: air_train, kind: air.dryer, description: FD 220, parameters: {rated_drop: 0.12 bar}}
  air_filter: {use: air_train, kind: air.filter, description: DD+, parameters: {rated_drop: 0.17 bar}}
  air_line:
    kind: air.filter                    # assumed: the loss at full flow, as one resistance
    description: Pipes, dryers and filters together
    parameters: {rated_temperature: 30 degC}
  air_unit:
    kind: air.header
    parameters: {service_pressure: 7 bara, control_band: 0.5 bar}     # the band is assumed
    inputs: {pressure: "{name}_pressure", supply: "{name}_supply", flow: "{name}_flow"}

sources:
  air_plc:
    type: modbus
    url: tcp://127.0.0.1:5020
    numbering: wire
    points:
      ref3500_c1: {use: air_controller, address: 0}
      ref3500_c2: {use: air_controller, address: 14}
      ref3500_c3: {use: air_controller, address: 28}
      silo_c1: {use: air_controller, address: 42}
      silo_c2: {use: air_controller, address: 56}
      dop_c1: {use: air_controller, address: 70}
      dop_c2: {use: air_controller, address: 84}
      utilities_c1: {use: air_old_controller, address: 98}
      utilities_c2: {use: air_old_controller, address: 112}
      brown_sugar_c1: {use: air_controller, address: 126}
      packing_c1: {use: air_controller, address: 140}
      packing_c2: {use: air_controller, address: 154}
      packing_c3: {use: air_controller, address: 168}
      ref3000_c1: {use: air_controller, address: 182}
      ref3000_c2: {use: air_controller, address: 196}
      ref3000_c3: {use: air_controller, address: 210}
      ref3000_c4: {use: air_controller, address: 224}
      ref3500_train1: {use: air_train_panel, address: 238}
      ref3500_train2: {use: air_train_panel, address: 252}
      ref3500_train3: {use: air_train_panel, address: 266}
      silo_unit: {use: air_meters, address: 280}
      dop_unit: {use: air_meters, address: 286}
      utilities_unit: {use: air_meters, address: 292}
      brown_sugar_unit: {use: air_meters, address: 298}
      packing_unit: {use: air_meters, address: 304}
      ref3000_unit: {use: air_meters, address: 310}
      ref3500_unit_supply: {address: 316, type: float32, unit: Nm3/h}
      ref3500_unit_flow: {address: 318, type: float32, unit: Nm3/h}
      ref3500_c1_flow: {address: 320, type: float32, unit: Nm3/h}
      ref3500_c2_flow: {address: 322, type: float32, unit: Nm3/h}
      ref3500_c3_flow: {address: 324, type: float32, unit: Nm3/h}
      ref3500_main_pressure: {address: 326, type: float32, unit: barg}
      utilities_station_power: {address: 328, type: float32, unit: kW}
  air_scada:
    type: opcua
    url: opc.tcp://127.0.0.1:4840
    security: none
    points:
      air_outdoor_temperature: {node: "ns=2;s=Air.Outdoor.T", unit: degC}
      ref3500_unit_pressure: {node: "ns=2;s=Air.Header.P", unit: barg}
      silo_unit_pressure: {node: "ns=2;s=Air.Silo.P", unit: barg}
      dop_unit_pressure: {node: "ns=2;s=Air.Dop.P", unit: barg}
      utilities_unit_pressure: {node: "ns=2;s=Air.Utilities.P", unit: barg}
      brown_sugar_unit_pressure: {node: "ns=2;s=Air.BrownSugar.P", unit: barg}
      packing_unit_pressure: {node: "ns=2;s=Air.Packing.P", unit: barg}
      ref3000_unit_pressure: {node: "ns=2;s=Air.Ref3000.P", unit: barg}

assets:
  # Refinery-3500. The connections, the places of the fittings and the receivers' volume are assumed.
  ref3500_c1: {use: air_ref3500_screw, to: r35_c1}
  ref3500_c2: {use: air_ref3500_screw, to: r35_c2}
  ref3500_c3: {use: air_ref3500_screw, to: r35_c3}
  ref3500_station: {kind: air.station, fed_by: [ref3500_c1, ref3500_c2, ref3500_c3]}
  ref3500_pipe1: {use: air_steel, from: r35_c1, to: r35_a, parameters: {length: 32 m, k: 0.24}}
  ref3500_pipe2: {use: air_steel, from: r35_c2, to: r35_a, parameters: {length: 30 m}}
  ref3500_pipe3: {use: air_steel, from: r35_c3, to: r35_b, parameters: {length: 35 m, k: 0.24}}
  ref3500_pipe4: {use: air_steel, from: r35_a, to: r35_b, parameters: {length: 3 m, k: 2}}
  ref3500_pipe5: {use: air_steel, from: r35_b, to: r35_c, parameters: {length: 2 m, k: 3.33}}
  ref3500_pipe6: {use: air_steel, from: r35_c, to: r35_wet1, parameters: {length: 33 m, k: 1.74}}
  ref3500_pipe7: {use: air_steel, from: r35_c, to: r35_d, parameters: {length: 3 m, k: 1.5}}
  ref3500_pipe8: {use: air_steel, from: r35_d, to: r35_wet2, parameters: {length: 30 m, k: 1.5}}
  ref3500_pipe9: {use: air_steel, from: r35_d, to: r35_wet3, parameters: {length: 36 m, k: 1.74}}
  ref3500_pipe10: {use: air_steel, from: r35_e, to: r35_f, parameters: {length: 6 m, diameter: 100 mm, k: 0.24}}
  ref3500_pipe11: {use: air_steel, from: r35_f, to: r35_g, parameters: {length: 6 m, diameter: 100 mm, k: 2}}
  ref3500_pipe12:
    use: air_steel
    from: r35_g
    to: ref3500_inlet
    parameters: {length: 37 m, diameter: 100 mm, k: 2.24}
    inputs: {flow: ref3500_unit_supply, pressure: ref3500_main_pressure, outlet_pressure: ref3500_unit_pressure}
  ref3500_receiver1:
    kind: air.receiver
    at: r35_wet1
    parameters: {volume: 3 m3}
    inputs: {pressure: ref3500_train1_pressure, inflow: ref3500_train1_inflow, outflow: ref3500_train1_flow}
  ref3500_dryer1:
    use: air_dryer
    from: r35_wet1
    to: r35_dry1
    inputs:
      flow: ref3500_train1_flow
      pressure: ref3500_train1_pressure
      temperature: ref3500_train1_temperature
      dew_point: ref3500_train1_dew_point
      drop: ref3500_train1_dryer_drop
  ref3500_filter1:
    use: air_filter
    from: r35_dry1
    to: r35_g
    inputs: {flow: ref3500_train1_flow, drop: ref3500_train1_filter_drop}
  ref3500_receiver2:
    kind: air.receiver
    at: r35_wet2
    parameters: {volume: 3 m3}
    inputs: {pressure: ref3500_train2_pressure, inflow: ref3500_train2_inflow, outflow: ref3500_train2_flow}
  ref3500_dryer2:
    use: air_dryer
    from: r35_wet2
    to: r35_dry2
    inputs:
      flow: ref3500_train2_flow
      pressure: ref3500_train2_pressure
      temperature: ref3500_train2_temperature
      dew_point: ref3500_train2_dew_point
      drop: ref3500_train2_dryer_drop
  ref3500_filter2:
    use: air_filter
    from: r35_dry2
    to: r35_f
    inputs: {flow: ref3500_train2_flow, drop: ref3500_train2_filter_drop}
  ref3500_receiver3:
    kind: air.receiver
    at: r35_wet3
    parameters: {volume: 3 m3}
    inputs: {pressure: ref3500_train3_pressure, inflow: ref3500_train3_inflow, outflow: ref3500_train3_flow}
  ref3500_dryer3:
    use: air_dryer
    from: r35_wet3
    to: r35_dry3
    inputs:
      flow: ref3500_train3_flow
      pressure: ref3500_train3_pressure
      temperature: ref3500_train3_temperature
      dew_point: ref3500_train3_dew_point
      drop: ref3500_train3_dryer_drop
  ref3500_filter3:
    use: air_filter
    from: r35_dry3
    to: r35_e
    inputs: {flow: ref3500_train3_flow, drop: ref3500_train3_filter_drop}
  ref3500_unit: {use: air_unit, at: ref3500_inlet, design: {flow: 2133 m3/h FAD}}
  ref3500_network: {kind: air.network, at: ref3500_inlet}

  # Silo.
  silo_c1:
    use: air_screw
    description: L37-10A
    to: silo_outlet
    parameters: {fad: 370.2 m3/h, motor_rating: 37 kW, rated_temperature_rise: 70 K, cooler_approach: 10 K}
    design: {discharge_pressure: 8.14 bara}
  silo_c2:
    use: air_screw
    description: L37-10A
    to: silo_outlet
    parameters: {fad: 370.2 m3/h, motor_rating: 37 kW, rated_temperature_rise: 70 K, cooler_approach: 10 K}
    design: {discharge_pressure: 8.14 bara}
  silo_station: {kind: air.station, fed_by: [silo_c1, silo_c2]}
  silo_receivers:
    kind: air.receiver
    at: silo_outlet
    parameters: {volume: 6 m3}     # assumed
    inputs: {pressure: silo_unit_receiver_pressure}
  silo_line:
    use: air_line
    from: silo_outlet
    to: silo_inlet
    parameters: {rated_flow: 740.4 m3/h FAD, rated_drop: 1.144 bar, rated_pressure: 7.57 bara}
    inputs: {flow: silo_unit_supply, pressure: silo_unit_receiver_pressure, outlet_pressure: silo_unit_pressure}
  silo_unit: {use: air_unit, at: silo_inlet, design: {flow: 611 m3/h FAD}}

  # Dop.
  dop_c1:
    use: air_screw
    description: GA55+FF
    to: dop_outlet
    parameters: {fad: 626.4 m3/h, motor_rating: 55 kW, rated_temperature_rise: 64 K, cooler_approach: 5 K}
    design: {discharge_pressure: 7.28 bara}
  dop_c2:
    use: air_screw
    description: GA55+FF
    to: dop_outlet
    parameters: {fad: 626.4 m3/h, motor_rating: 55 kW, rated_temperature_rise: 64 K, cooler_approach: 5 K}
    design: {discharge_pressure: 7.28 bara}
  dop_station: {kind: air.station, fed_by: [dop_c1, dop_c2]}
  dop_receivers:
    kind: air.receiver
    at: dop_outlet
    parameters: {volume: 6 m3}     # assumed
    inputs: {pressure: dop_unit_receiver_pressure}
  dop_line:
    use: air_line
    from: dop_outlet
    to: dop_inlet
    parameters: {rated_flow: 1252.8 m3/h FAD, rated_drop: 0.284 bar, rated_pressure: 7.14 bara}
    inputs: {flow: dop_unit_supply, pressure: dop_unit_receiver_pressure, outlet_pressure: dop_unit_pressure}
  dop_unit: {use: air_unit, at: dop_inlet, design: {flow: 940 m3/h FAD}}

  # Utilities. Its compressors share one power meter.
  utilities_c1:
    use: air_old_screw
    description: L37-13A
    to: utilities_outlet
    parameters: {fad: 370.2 m3/h, motor_rating: 37 kW, rated_temperature_rise: 62 K, cooler_approach: 8 K}
    design: {discharge_pressure: 7.88 bara}
  utilities_c2:
    use: air_old_screw
    description: L37-13A
    to: utilities_outlet
    parameters: {fad: 370.2 m3/h, motor_rating: 37 kW, rated_temperature_rise: 62 K, cooler_approach: 8 K}
    design: {discharge_pressure: 7.88 bara}
  utilities_station: {kind: air.station, fed_by: [utilities_c1, utilities_c2], inputs: {power: utilities_station_power}}
  utilities_receivers:
    kind: air.receiver
    at: utilities_outlet
    parameters: {volume: 6 m3}     # assumed
    inputs: {pressure: utilities_unit_receiver_pressure}
  utilities_line:
    use: air_line
    from: utilities_outlet
    to: utilities_inlet
    parameters: {rated_flow: 740.4 m3/h FAD, rated_drop: 0.884 bar, rated_pressure: 7.44 bara}
    inputs: {flow: utilities_unit_supply, pressure: utilities_unit_receiver_pressure, outlet_pressure: utilities_unit_pressure}
  utilities_unit: {use: air_unit, at: utilities_inlet, design: {flow: 555 m3/h FAD}}

  # Brown sugar.
  brown_sugar_c1:
    use: air_screw
    description: D37H-10A
    to: brown_sugar_outlet
    parameters: {fad: 301.8 m3/h, motor_rating: 37 kW, rated_temperature_rise: 59 K, cooler_approach: 8 K}
    design: {discharge_pressure: 7.36 bara}
  brown_sugar_station: {kind: air.station, fed_by: [brown_sugar_c1]}
  brown_sugar_receivers:
    kind: air.receiver
    at: brown_sugar_outlet
    parameters: {volume: 3 m3}     # assumed
    inputs: {pressure: brown_sugar_unit_receiver_pressure}
  brown_sugar_line:
    use: air_line
    from: brown_sugar_outlet
    to: brown_sugar_inlet
    parameters: {rated_flow: 301.8 m3/h FAD, rated_drop: 0.358 bar, rated_pressure: 7.18 bara}
    inputs: {flow: brown_sugar_unit_supply, pressure: brown_sugar_unit_receiver_pressure, outlet_pressure: brown_sugar_unit_pressure}
  brown_sugar_unit: {use: air_unit, at: brown_sugar_inlet, design: {flow: 226 m3/h FAD}}

  # Packing.
  packing_c1:
    use: air_screw
    description: L110-10A
    to: packing_outlet
    parameters: {fad: 1117.8 m3/h, motor_rating: 110 kW, rated_temperature_rise: 64 K, cooler_approach: 10 K}
    design: {discharge_pressure: 7.52 bara}
  packing_c2:
    use: air_screw
    description: GA110+
    to: packing_outlet
    parameters: {fad: 1260 m3/h, motor_rating: 121 kW, rated_temperature_rise: 65 K, cooler_approach: 10 K}
    design: {discharge_pressure: 7.52 bara}
  packing_c3:
    use: air_screw
    description: GA160
    to: packing_outlet
    parameters: {fad: 1728 m3/h, motor_rating: 172 kW, rated_temperature_rise: 70 K, cooler_approach: 10 K}
    design: {discharge_pressure: 7.52 bara}
  packing_station: {kind: air.station, fed_by: [packing_c1, packing_c2, packing_c3]}
  packing_receivers:
    kind: air.receiver
    at: packing_outlet
    parameters: {volume: 9 m3}     # assumed
    inputs: {pressure: packing_unit_receiver_pressure}
  packing_line:
    use: air_line
    from: packing_outlet
    to: packing_inlet
    parameters: {rated_flow: 4105.8 m3/h FAD, rated_drop: 0.521 bar, rated_pressure: 7.26 bara}
    inputs: {flow: packing_unit_supply, pressure: packing_unit_receiver_pressure, outlet_pressure: packing_unit_pressure}
  packing_unit: {use: air_unit, at: packing_inlet, design: {flow: 3079 m3/h FAD}}

  # Refinery-3000.
  ref3000_c1:
    use: air_screw
    description: L37-13A
    to: ref3000_outlet
    parameters: {fad: 268.8 m3/h, motor_rating: 37 kW, rated_temperature_rise: 68 K, cooler_approach: 6 K}
    design: {discharge_pressure: 8.45 bara}
  ref3000_c2:
    use: air_screw
    description: L110-10A
    to: ref3000_outlet
    parameters: {fad: 1117.8 m3/h, motor_rating: 110 kW, rated_temperature_rise: 65 K, cooler_approach: 11 K}
    design: {discharge_pressure: 8.45 bara}
  ref3000_c3:
    use: air_screw
    description: L110-10A
    to: ref3000_outlet
    parameters: {fad: 1117.8 m3/h, motor_rating: 110 kW, rated_temperature_rise: 65 K, cooler_approach: 11 K}
    design: {discharge_pressure: 8.45 bara}
  ref3000_c4:
    use: air_screw
    description: GA110+
    to: ref3000_outlet
    parameters: {fad: 1260 m3/h, motor_rating: 121 kW, rated_temperature_rise: 67 K, cooler_approach: 9 K}
    design: {discharge_pressure: 8.45 bara}
  ref3000_station: {kind: air.station, fed_by: [ref3000_c1, ref3000_c2, ref3000_c3, ref3000_c4]}
  ref3000_receivers:
    kind: air.receiver
    at: ref3000_outlet
    parameters: {volume: 12 m3}     # assumed
    inputs: {pressure: ref3000_unit_receiver_pressure}
  ref3000_line:
    use: air_line
    from: ref3000_outlet
    to: ref3000_inlet
    parameters: {rated_flow: 3764.4 m3/h FAD, rated_drop: 1.449 bar, rated_pressure: 7.72 bara}
    inputs: {flow: ref3000_unit_supply, pressure: ref3000_unit_receiver_pressure, outlet_pressure: ref3000_unit_pressure}
  ref3000_unit: {use: air_unit, at: ref3000_inlet, design: {flow: 2823 m3/h FAD}}
