description: Work the loads out from the processes themselves, in place of the design figures.
set:
  acetator?.process: reaction
  acetator?.mass: 453.8 kg  # of ethanol, from 4.4 to 0.4 % of the batch
  acetator?.heat_of_reaction: 2568.9 kcal/kg
  acetator?.batch_time: 48 h
  acetator1.batch_time: 62 h
  bleach.process: reaction
  bleach.mass: 2122 kg  # of chlorine, in two vessels
  bleach.heat_of_reaction: 345 kcal/kg
  bleach.batch_time: 48 h
  moulds.process: throughput
  moulds.mass: 504 g  # four bottles in each of three machines
  moulds.specific_heat: 0.57 kcal/(kg*K)
  moulds.start_temperature: 180 degC
  moulds.end_temperature: 18 degC
  moulds.cycle_time: 12 s
