# The ammonia unit of the worked case unit_balance_and_fouling. Each faulty state is its balance point, solved apart with
# CoolProp and scipy; the waste is its shaft power less that of the healthy unit for the same cooling.
- parameters: {refrigerant: R717, area: 55 m2, coefficient: 375 kcal/(h*m2*K)}
  asset: {fed_by: c}
  assets:
    c: {kind: cooling.compressor, parameters: {refrigerant: R717, swept_volume: 281.1 m3/h, volumetric_intercept: 0.954,
      volumetric_slope: -0.052, isentropic_efficiency: 0.715, motor_efficiency: 1, rated_superheat: 0 K}}
  healthy: {c.suction_pressure: 3.6298 bara, c.discharge_pressure: 12.3097 bara, chilled_water_temperature: 4 degC,
    condenser_water_temperature: 25 degC}
  expected: {approach: 8.40349 K}
  faults:
    fouled: {readings: {c.suction_pressure: 3.2588 bara, c.discharge_pressure: 12.057 bara}, wastes: 2.92122 kW}
# Water through an R134a evaporator of 40 kW/K, known from its own meters alone and solved in the same way.
- parameters: {refrigerant: R134a, area: 20 m2, coefficient: 2000 W/(m2*K), rated_flow: 40 m3/h, minimum_temperature: 2 degC}
  asset: {inputs: {motor_efficiency: 1}}
  healthy: {suction_pressure: 3.3089 bara, discharge_pressure: 9.7146 bara, flow: 40 m3/h, inlet_temperature: 12 degC,
    outlet_temperature: 7.0614 degC, condenser_water_temperature: 30 degC}
  expected: {approach: 3.6381 K}
  faults:
    fouled:  # 22 kW/K
      readings: {suction_pressure: 2.9677 bara, discharge_pressure: 9.4941 bara, outlet_temperature: 7.626 degC}
      wastes: 3.5821 kW
    low_flow:
      readings: {suction_pressure: 3.0039 bara, discharge_pressure: 9.5175 bara, flow: 22 m3/h, outlet_temperature: 3.9383 degC}
      wastes: 3.2202 kW
    freezing: {readings: {suction_pressure: 2.7 bara, inlet_temperature: 5.5 degC, outlet_temperature: 1.2 degC}}
