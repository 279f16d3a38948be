# The ammonia unit of the worked case unit_balance_and_fouling. Each faulty state is its balance point, solved apart with
# CoolProp and scipy; the waste is its shaft power less that of the healthy unit for the same cooling.
- parameters:
    refrigerant: R717
    motor_efficiency: 1
    rated_superheat: 0 K
    catalogue: [[-10 degC, 25 degC, 0 K, 0 K, 140800 kcal/h, 34.9 kW], [-15 degC, 30 degC, 0 K, 0 K, 101400 kcal/h, 34.8 kW]]
  healthy: {suction_pressure: 3.6298 bara, discharge_pressure: 12.3097 bara, suction_temperature: -4.4 degC, power: 43.3 kW,
    discharge_temperature: 109 degC, chilled_water_temperature: 4 degC, condenser_water_temperature: 25 degC}
  expected: {power: 43.2958 kW, discharge_temperature: 108.905 degC}
  faults:
    worn:  # 85 % of the flow, at an isentropic efficiency of 0.58
      readings: {suction_pressure: 3.7597 bara, discharge_pressure: 12.1108 bara, suction_temperature: -3.493 degC,
        discharge_temperature: 126.132 degC, power: 45.2433 kW}
      wastes: 6.6391 kW
    liquid_carry_over: {readings: {discharge_temperature: 60 degC}}
