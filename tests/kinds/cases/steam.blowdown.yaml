# The worked case boiler_direct. At half the target it is 333.33 kg/h: 175.44 kg/h x (697.0 - 62.98) kJ/kg / 0.88.
- parameters: {target_conductivity: 3000 uS/cm}
  healthy: {steam_flow: 3000 kg/h, supply_pressure: 7 bara, feed_conductivity: 150 uS/cm, conductivity: 2900 uS/cm}
  expected: {flow: 157.895 kg/h}
  faults:
    excessive: {readings: {conductivity: 1500 uS/cm}, wastes: 35.11 kW}
    insufficient: {readings: {conductivity: 6000 uS/cm}}
