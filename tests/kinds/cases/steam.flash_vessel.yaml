# The worked case condensate_one_boiler: 151 degC is saturation at 4.890 bara.
# 106.215 kg/h x (2675.5 - 62.98) kJ/kg / 0.88 is 87.59 kW.
- healthy: {flow: 2140 kg/h, inlet_pressure: 4.890 bara, pressure: 1.01325 bara, flash_flow: 200 kg/h}
  expected: {flash_flow: 206.215 kg/h}
  faults:
    venting: {readings: {flash_flow: 100 kg/h}, wastes: 87.59 kW}
    live_steam: {readings: {flash_flow: 330 kg/h}}
