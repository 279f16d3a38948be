# The worked case leak_and_failed_trap. Steam at 6 barg is at 165.02 degC.
- healthy: {pressure: 6 barg, inlet_temperature: 161 degC, outlet_temperature: 99 degC, blowing: 0}
  expected: {inlet_temperature: 160.02 degC, outlet_temperature: 99.97 degC}
  faults:
    failed_open: {readings: {blowing: 1, outlet_temperature: 125 degC}, wastes: 7.74066 kW}
    failed_shut: {readings: {inlet_temperature: 70 degC, outlet_temperature: 40 degC}}
    hot_return: {readings: {outlet_temperature: 125 degC}}
