# p_F against the correlation length of the load, after Altamura 2013, figure 6.4: it peaks near the service life.
# The flaw sizes, threshold and spectrum are stand-ins for the thesis's confidential ones.
kind: sweep
seed: 1
axes:
  - {path: load.correlation_length, values: [0, 1.0e+3, 1.0e+5, 1.0e+6, 1.0e+7, 1.0e+9, 1.0e+12]}
outputs: [p_f]
request:
  kind: reliability
  units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
  geometry: {type: surface_crack_plate, thickness: 21, width: 1000}
  crack:
    size: {dist: gumbel, loc: 0.12, scale: 0.05, lower: 0}
    aspect_ratio: 0.1
    screening: {type: lognormal, mean: 1.05, std: 0.3}
  growth:
    law: nasgro
    c: 1.33e-11
    m: 2.85
    p: 0.3
    q: 0
    threshold: {dist: normal, mean: 4.0, std: 0.2}
    c_th: 0.48
    closure: {type: mcclung, constraint: 2.5, flow_stress: 350}
  load:
    type: process
    range: {dist: weibull, mean: 42, std: 28}
    ratio: 0.1
    correlation_length: 0
  failure: {critical_size: 21}
  cycles: 1.8e+7
  method: {target_cov: 0.1}
  outputs: {curve_decades: 0, derivatives: none}
