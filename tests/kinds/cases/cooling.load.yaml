# The worked case bottle_mould_load, at three quarters of its pace: 12.178 kW. Waste is the extra heat over a COP of 4.
- parameters: {process: throughput, mass: 504 g, specific_heat: 0.57 kcal/(kg*K), start_temperature: 180 degC,
    end_temperature: 18 degC, cycle_time: 12 s, minimum_temperature: 8 degC, maximum_temperature: 12 degC}
  healthy: {load: 12 kW, cycle_rate: 225 1/h, process_temperature: 10 degC, active: 1}
  expected: {mean_load: 12.178 kW}
  faults:
    excess_load: {readings: {load: 20 kW}, wastes: 1.9555 kW}
    cooling_while_idle: {readings: {load: 8 kW, active: 0}, wastes: 1.797 kW}  # beyond 5 % of 16.238 kW
    too_warm: {readings: {process_temperature: 14 degC}}
    too_cold: {readings: {process_temperature: 5 degC}}
# The worked case bleach_chlorination_load, with the batch cut from 48 h to 4 h.
- parameters: {process: reaction, mass: 2122.02 kg, heat_of_reaction: 345 kcal/kg, batch_time: 4 h}
  healthy: {flow: 45 m3/h, inlet_temperature: 6 degC, outlet_temperature: 10 degC}
  expected: {mean_load: 183024 kcal/h}
# The worked case cosmetics_batch_cooling.
- parameters: {process: batch, mass: 2000 kg, specific_heat: 0.155 kcal/(kg*K), start_temperature: 85 degC,
    end_temperature: 15 degC, batch_time: 7 h}
  healthy: {load: 3.5 kW}
  expected: {mean_load: 3100 kcal/h}
