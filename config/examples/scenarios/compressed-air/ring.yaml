description: Join the seven stations in one ring main at 8.47 bara, for security of supply.
# Each station must stand above the ring by its own loss.
set:
  ref3500_c*.discharge_pressure: 9.72 bara
  silo_c*.discharge_pressure: 9.61 bara
  dop_c*.discharge_pressure: 8.75 bara
  utilities_c*.discharge_pressure: 9.35 bara
  brown_sugar_c*.discharge_pressure: 8.83 bara
  packing_c*.discharge_pressure: 8.99 bara
  ref3000_c*.discharge_pressure: 9.92 bara
assets:     # assumed: seven spans, with the stations in the file's order
  air_ring1: {kind: air.pipe, from: ref3500_inlet, to: silo_inlet, parameters: {length: 150 m, diameter: 150 mm}}
  air_ring2: {kind: air.pipe, from: silo_inlet, to: dop_inlet, parameters: {length: 150 m, diameter: 150 mm}}
  air_ring3: {kind: air.pipe, from: dop_inlet, to: utilities_inlet, parameters: {length: 150 m, diameter: 150 mm}}
  air_ring4: {kind: air.pipe, from: utilities_inlet, to: brown_sugar_inlet, parameters: {length: 150 m, diameter: 150 mm}}
  air_ring5: {kind: air.pipe, from: brown_sugar_inlet, to: packing_inlet, parameters: {length: 150 m, diameter: 150 mm}}
  air_ring6: {kind: air.pipe, from: packing_inlet, to: ref3000_inlet, parameters: {length: 150 m, diameter: 150 mm}}
  air_ring7: {kind: air.pipe, from: ref3000_inlet, to: ref3500_inlet, parameters: {length: 150 m, diameter: 150 mm}}
