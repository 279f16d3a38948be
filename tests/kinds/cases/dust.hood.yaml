# At 20 m/s and 1.20412 kg/m3 the velocity pressure is 240.82 Pa: 1.5 of it at the hood, and 3 at the main.
# The capture velocity is then 1.46 m/s, and 0.86 m/s with 250 Pa at the main.
- parameters: {diameter: 200 mm, k: 0.5, branch_k: 1.5, distance: 0.2 m}
  healthy: {main_suction: 722.5 Pa, suction: 350 Pa, flow: 2230 m3/h}
  expected: {suction: 361.2 Pa, flow: 2261.9 m3/h}
  faults:
    blocked: {readings: {suction: 90 Pa, flow: 1130 m3/h}}
    choked: {readings: {suction: 630 Pa, flow: 1130 m3/h}}
    weak_capture: {readings: {main_suction: 250 Pa, suction: 125 Pa, flow: 1330 m3/h}}
# Two taps and no flow meter. 10 m of branch add 0.01810 x 50 velocity pressures, by the fluids library.
- parameters: {diameter: 200 mm, k: 0.5, branch_k: 1.5, length: 10 m}
  healthy: {main_suction: 940.3 Pa, suction: 350 Pa}
  expected: {suction: 361.2 Pa}
  faults:
    blocked: {readings: {suction: 90 Pa}}
    choked: {readings: {suction: 700 Pa}}
# Behind a shut gate there is no suction, and nothing wrong.
- parameters: {diameter: 200 mm, distance: 0.2 m}
  assets: {gate: {kind: dust.gate, fed_by: it, parameters: {diameter: 200 mm}}}
  healthy: {main_suction: 900 Pa, suction: 0 Pa, gate.position: 0 %}
