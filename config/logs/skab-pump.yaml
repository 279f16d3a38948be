# The pump loop of the Skoltech Anomaly Benchmark (Katser and Kozitsin, 2020), one file for all its runs.
# It has no speed and no suction pressure, so no pump curve can be fitted: its signals are held against a baseline.
sources:
  log:
    type: table
    points:
      flow: {column: Volume Flow RateRMS, unit: L/min}
      vibration_1: {column: Accelerometer1RMS, unit: gravity}
      vibration_2: {column: Accelerometer2RMS, unit: gravity}
      water_temperature: {column: Thermocouple, unit: degC}

assets:
  rig:
    kind: baseline
    inputs: {flow: flow, vibration_1: vibration_1, vibration_2: vibration_2, water_temperature: water_temperature}
    parameters:
      signals:
        # Throttling and leaks lower the flow. It rises by a few per cent as the water warms, which is no fault.
        flow: {smallest_change: 1.5 %, smallest_rise: 6 %}
        # Imbalance multiplies vibration.
        vibration_1: {direction: high, smallest_change: 20 %}
        vibration_2: {direction: high, smallest_change: 20 %}
        # The pump itself warms the loop by a kelvin or so an hour.
        water_temperature: {direction: high, smallest_change: 3 K}
    # Each fault lasts only minutes. In a plant, leave the kind's own, much slower, timing.
    timing: {smoothing: 5 s, alarm_on: 2 s, alarm_off: 10 s}
