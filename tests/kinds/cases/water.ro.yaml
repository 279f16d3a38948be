# The worked case ro-line1-live: clean membranes need 33.94 barg, and 38 barg wastes 21.313 kW at 0.75 x 0.95.
# Its outlet margin is negative, which doubles the bands, so the permeability is held to the 10 % at which lines are
# cleaned. Each bar is 134.64 / 36 / 0.7125 = 5.249 kW.
- parameters: {area: 2220 m2, clean_permeability: 3.0 L/(m2*h*bar), rated_flow: 97.992 m3/h, rated_recovery: 72.781 %,
               rated_drop: 5.4 bar, rated_first_drop: 2.7 bar, rated_salt_passage: 0.09373 %,
               rated_temperature: 30 degC, highest_conductivity: 50 uS/cm}
  asset: {tolerances: {permeability: 10 %}}
  healthy: {feed_flow: 134.64 m3/h, permeate_flow: 97.992 m3/h, feed_pressure: 34 barg, drop: 5.4 bar,
            first_drop: 2.7 bar, feed_conductivity: 25200 uS/cm, permeate_conductivity: 42.23 uS/cm,
            temperature: 30 degC, pumping_efficiency: 71.25 %}
  expected: {feed_pressure: 33.94 barg, drop: 5.4 bar, last_drop: 2.7 bar}
  faults:
    low_permeability: {readings: {feed_pressure: 38 barg}, wastes: 21.313 kW}
    fouled: {readings: {feed_pressure: 39 barg, drop: 6.9 bar, first_drop: 4.2 bar}, wastes: 26.562 kW}
    scaled: {readings: {feed_pressure: 39 barg, drop: 6.9 bar, permeate_conductivity: 48 uS/cm}, wastes: 26.562 kW}
    blocked: {readings: {feed_pressure: 35.5 barg, drop: 8.4 bar, first_drop: 5.7 bar}, wastes: 7.874 kW}
    damaged: {readings: {permeate_conductivity: 90 uS/cm}}
    poor_permeate: {readings: {permeate_conductivity: 54 uS/cm}}
# The worked case ro-element-datasheet, read as a stage with few sensors: no temperature, drop or feed flow.
# At half the recovery, (43/0.075 - 43/0.15) m3/d are pumped to 15.5 bar for nothing: 7.347 kW at 70 %.
# At 20 barg, 286.7 m3/d take 4.5 bar too much: 2.133 kW.
- parameters: {area: 37 m2, clean_permeability: 3.5122 L/(m2*h*bar), rated_flow: 43 m3/d, target_recovery: 15 %}
  healthy: {permeate_flow: 43 m3/d, concentrate_flow: 243.667 m3/d, feed_pressure: 15.5 barg,
            feed_conductivity: 4000 uS/cm, permeate_conductivity: 14 uS/cm}
  expected: {feed_pressure: 15.5 barg}
  faults:
    low_permeability: {readings: {feed_pressure: 20 barg}, wastes: 2.133 kW}
    low_recovery: {readings: {concentrate_flow: 530.333 m3/d}, wastes: 7.347 kW}
# Stopped, with meters that do not quite read zero.
- parameters: {area: 2220 m2, clean_permeability: 3.0 L/(m2*h*bar), rated_flow: 100 m3/h}
  healthy: {permeate_flow: 0.1 m3/h, concentrate_flow: 0.05 m3/h, feed_pressure: 0.3 barg, feed_conductivity: 1000 uS/cm}
