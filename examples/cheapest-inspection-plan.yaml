# A welded detail over 25 years: which of two techniques, and when, gives the least expected cost? The inputs are made up.
kind: inspection_plan
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: constant_factor, factor: 1.12}
crack:
  size: {dist: lognormal, mean: 0.2, std: 0.1}
growth:
  law: paris
  c: {dist: lognormal, mean: 6.0e-12, std: 2.0e-12}
  m: 3
load: {type: constant, range: {dist: normal, mean: 40, std: 4}, ratio: 0}
failure: {critical_size: 25}
duration: {value: 25, unit: years}
cycles_per_year: 4.0e+5
techniques:
  - {name: visual, pod: {type: log_logistic, scale: 8, shape: 2}, cost: 400}
  - {name: ultrasonic, pod: {type: log_logistic, scale: 1.5, shape: 3}, false_call_rate: 0.01, cost: 2000}
on_find:
  action: repair
  size: {dist: lognormal, mean: 0.2, std: 0.1}
costs: {failure: 2.0e+6, find: 8000, discount_rate: 0.03}
search: {max_inspections: 8, min_interval: {value: 1, unit: years}}
