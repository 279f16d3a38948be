# The ammonia unit of the worked case unit_balance_and_fouling. Each faulty state is its balance point, solved apart with
# CoolProp and scipy; the waste is its shaft power less that of the healthy unit for the same cooling.
- parameters: {refrigerant: R717, area: 28 m2, coefficient: 1400 kcal/(h*m2*K), rated_flow: 79 m3/h}
  asset: {fed_by: c}
  assets:
    c: {kind: cooling.compressor, parameters: {refrigerant: R717, swept_volume: 281.1 m3/h, volumetric_intercept: 0.954,
      volumetric_slope: -0.052, isentropic_efficiency: 0.715, motor_efficiency: 1, rated_superheat: 0 K}}
  healthy: {c.suction_pressure: 3.6298 bara, c.discharge_pressure: 12.3097 bara, c.liquid_temperature: 27.82 degC,
    inlet_temperature: 25 degC, outlet_temperature: 27.6778 degC, chilled_water_temperature: 4 degC}
  expected: {approach: 4.1422 K}
  faults:
    fouled:
      readings: {c.suction_pressure: 3.6618 bara, c.discharge_pressure: 13.5709 bara, c.liquid_temperature: 31.1828 degC,
        outlet_temperature: 27.6516 degC}
      wastes: 4.2017 kW
    low_flow:  # 40 m3/h
      readings: {c.suction_pressure: 3.6582 bara, c.discharge_pressure: 13.4289 bara, c.liquid_temperature: 30.8165 degC,
        outlet_temperature: 30.243 degC}
      wastes: 3.7509 kW
    non_condensables:  # worth 4 K
      readings: {c.suction_pressure: 3.6534 bara, c.discharge_pressure: 13.8149 bara, c.liquid_temperature: 27.8059 degC,
        outlet_temperature: 27.6722 degC}
      wastes: 4.3692 kW
# The worked case non_condensables, on a condenser alone: 192.2 kW leave through a conductance of 38.44 kW/K.
- parameters: {refrigerant: R717, area: 20 m2, coefficient: 1922 W/(m2*K)}
  asset:
    inputs: {compressor_efficiency: 0.715, motor_efficiency: 1, capacity_controlled: 1, rated_superheat: 0 K, rated_subcooling: 0 K}
  healthy: {suction_pressure: 4.29248 bara, discharge_pressure: 11.6654 bara, liquid_temperature: 30 degC,
    inlet_temperature: 25 degC, rejected_heat: 192.19 kW}
  expected: {approach: 5 K}
  faults:
    non_condensables: {readings: {discharge_pressure: 13 bara, rejected_heat: 195.66 kW}, wastes: 3.47152 kW, rel_tol: 0.03}
