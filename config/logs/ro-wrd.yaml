# Stages 1 and 2 of a reverse-osmosis train of the Water Replenishment District (WaterTAP, NAWI), one row a day.

timing: {alarm_on: 1 d, alarm_off: 1 d}   # two daily readings in a row

sources:
  log:
    type: table
    day_first: false
    points:
      feed_conductivity: {column: stage 1 feed conductivity (us/cm), unit: uS/cm}
      feed_pressure_1: {column: stage 1 feed pressure (psi), unit: psig}
      concentrate_pressure_1: {column: stage 1 concentrate pressure (psi), unit: psig}
      permeate_1: {column: stage 1 permeate flowrate (gpm), unit: gpm}
      concentrate_1: {column: stage 1 concentrate flowrate (gpm), unit: gpm}
      permeate_conductivity_1: {column: stage 1 permeate conductivity (us/cm), unit: uS/cm}
      feed_pressure_2: {column: stage 2 feed pressure (psi), unit: psig}
      concentrate_pressure_2: {column: stage 2 concentrate pressure (psi), unit: psig}
      permeate_2: {column: stage 2 permeate flowrate (gpm), unit: gpm}
      concentrate_2: {column: stage 2 concentrate flowrate (gpm), unit: gpm}
      permeate_conductivity_2: {column: stage 2 permeate conductivity (us/cm), unit: uS/cm}

assets:
  stage1:
    kind: water.ro
    parameters: {area: 18648 m2, rated_flow: 1600 gpm, rated_recovery: 60 %}   # 72 vessels of 7 elements of 37 m2
    inputs:
      feed_conductivity: feed_conductivity
      feed_pressure: feed_pressure_1
      concentrate_pressure: concentrate_pressure_1
      permeate_flow: permeate_1
      concentrate_flow: concentrate_1
      permeate_conductivity: permeate_conductivity_1
  stage2:
    kind: water.ro
    fed_by: stage1
    parameters: {area: 7770 m2, rated_flow: 650 gpm, rated_recovery: 60 %}     # 30 vessels
    inputs:
      feed_pressure: feed_pressure_2
      concentrate_pressure: concentrate_pressure_2
      permeate_flow: permeate_2
      concentrate_flow: concentrate_2
      permeate_conductivity: permeate_conductivity_2
