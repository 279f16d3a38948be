# The worked case tank-balance: 106.8 m3/h should raise 2000 m3 by 5.34 % an hour, and 4.5 % leaves 16.8 m3/h.
# Overflowing, all 106.8 m3/h are lost, at 0.11 kWh/m3.
- parameters: {volume: 2000 m3}
  healthy: {inlet_flow: 475 m3/h, outlet_flow: 368.2 m3/h, level: {from: 40 %, per_hour: 5.34},
            upstream_specific_energy: 0.11 kWh/m3}
  faults:
    leaking: {readings: {level: {from: 40 %, per_hour: 4.5}}, wastes: 1.848 kW}
    overflowing: {readings: {level: 100 %}, wastes: 11.748 kW}
    meter_drift: {readings: {inlet_flow: 430 m3/h}}
- parameters: {lowest_level: 15 %}
  healthy: {level: 50 %}
  faults:
    running_empty: {readings: {level: 8 %}}
