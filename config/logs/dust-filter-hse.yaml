# A filter mat on a test rig, loaded with dust until its drop reaches 600 Pa.
# Data: F. Mauthe, E. M. Bakir, T. Scheerer and P. Zeiler, Hochschule Esslingen, "Prognosis based on Varying Data Quality".
# The log holds many runs; `--where Data_No=3` replays one.
site: {name: Dust filter rig}

# A run lasts two minutes, where a plant's filter lasts months.
timing: {interval: 0.1 s, settle: 0 s, alarm_on: 1 s, alarm_off: 1 s}

sources:
  log:
    type: table
    time_column: Time
    time_unit: s
    points:
      drop: {column: Differential_pressure, unit: Pa, frozen_after: never}
      flow: {column: Flow_rate, unit: L/min}
      # Two headers of the log are swapped: the one called RUL holds the feed, in mm3/s of dust at 1.025 mg/mm3.
      dust_feed: {column: RUL, scale: 1.025, unit: mg/s}
      run: {column: Data_No}

assets:
  filter:
    kind: dust.filter
    parameters:
      rated_flow: 83 L/min
      rated_drop: 2 Pa
      rated_dust_load: 10.25 g
      rated_cake_drop: 385 Pa
      cake_exponent: 2.4
      drop_limit: 600 Pa
      usual_life: 2 min
    tolerances: {drop: 50 %}   # one mat differs that much from the next
    inputs: {drop: drop, flow: flow, dust_feed: dust_feed, cleanings: run}
