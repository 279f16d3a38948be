# The worked case valve_kv_flow: fully open it passes 900.586 kg/h.
- parameters: {set_pressure: 6 bara, kv: 16 m3/h}
  healthy: {flow: 450.293 kg/h, inlet_pressure: 7 bara, outlet_pressure: 6 bara, position: 52 %}
  expected: {position: 50 %}
  faults:
    passing: {readings: {outlet_pressure: 6.6 bara}}
    restricted: {readings: {position: 90 %}}
    starved: {readings: {outlet_pressure: 5 bara, position: 40 %}}
