# The ammonia unit of the worked case unit_balance_and_fouling. Each faulty state is its balance point, solved apart with
# CoolProp and scipy; the waste is its shaft power less that of the healthy unit for the same cooling.
- parameters:
    refrigerant: R717
    line_losses: 138 kPa
    capacities: [[200 kPa, 155000 kcal/h], [400 kPa, 205000 kcal/h], [600 kPa, 245000 kcal/h], [800 kPa, 275000 kcal/h]]
  asset: {fed_by: c}
  assets:
    c: {kind: cooling.compressor, parameters: {refrigerant: R717, swept_volume: 281.1 m3/h, volumetric_intercept: 0.954,
      volumetric_slope: -0.052, isentropic_efficiency: 0.715, motor_efficiency: 1, rated_superheat: 0 K}}
    coil: {kind: cooling.evaporator, fed_by: it, inputs: {chilled_water_temperature: 4 degC},
      parameters: {refrigerant: R717, area: 55 m2, coefficient: 375 kcal/(h*m2*K)}}
  healthy: {c.suction_pressure: 3.6298 bara, c.discharge_pressure: 12.3097 bara, c.suction_temperature: -4.4 degC,
    c.liquid_temperature: 27.82 degC, level: 40 %, chilled_water_temperature: 4 degC, condenser_water_temperature: 25 degC}
  expected: {subcooling: 4 K}
  faults:  # both with 9 K of superheat, and 61 % of the coil in use
    low_charge:
      readings: {c.suction_pressure: 3.214 bara, c.discharge_pressure: 11.9625 bara, c.suction_temperature: 1.5 degC,
        c.liquid_temperature: 30.8487 degC}
      wastes: 4.4675 kW
    blocked:
      readings: {c.suction_pressure: 3.1986 bara, c.discharge_pressure: 11.9797 bara, c.suction_temperature: 1.3796 degC,
        c.liquid_temperature: 26.8971 degC}
      wastes: 4.049 kW
    low_drop: {readings: {c.discharge_pressure: 7.5 bara, c.liquid_temperature: 12 degC}}
