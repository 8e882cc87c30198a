# A cylinder with a screened surface flaw under a random pressure: will it leak or burst within 18 million cycles?
# After Altamura 2013. The flaw sizes, threshold and spectrum are stand-ins for the thesis's confidential ones.
kind: reliability
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: surface_crack_tube, thickness: 21, outer_diameter: 231}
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
load: # the pressure
  type: process
  range: {dist: weibull, mean: 9.3, std: 6.2}
  ratio: 0.1
  correlation_length: 1.0e+6
material:
  toughness: {dist: weibull, shape: 5, scale: 11.3, loc: 28.7}
  yield_strength: 590
  tensile_strength: 705
  elastic_modulus: 210000
failure: {fracture: fad}
cycles: 1.8e+7
