# The wall that keeps a pressurised tube's p_F at one in 100,000 over two million cycles.
kind: design
solve: {path: geometry.thickness, lower: 10, upper: 30}
target: {p_f: 1.0e-5}
seed: 1
request:
  kind: reliability
  units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
  geometry: {type: surface_crack_tube, thickness: 21, outer_diameter: 231}
  crack:
    size: {dist: lognormal, mean: 0.3, std: 0.15}
    aspect_ratio: 0.3
  growth: {law: paris, c: {dist: lognormal, mean: 6.0e-12, std: 2.0e-12}, m: 3}
  load: # the pressure
    type: constant
    range: {dist: lognormal, mean: 10, std: 1}
    ratio: 0.1
  cycles: 2.0e+6
