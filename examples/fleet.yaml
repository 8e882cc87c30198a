# Six cranes with the same welded detail: which is most at risk in the next two years, and when is each due?
# The figures are made up. One stress analysis served for all, so its error is shared.
kind: fleet
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: constant_factor, factor: 1.12}
crack:
  size: {dist: lognormal, mean: 0.4, std: 0.25}
growth:
  law: paris
  c: {dist: lognormal, mean: 6.0e-12, std: 2.5e-12}
  m: 3
load:
  type: constant
  range: 80
  ratio: 0.1
  scale: {dist: lognormal, mean: 1, std: 0.1}
failure: {critical_size: 20}
shared: [load.scale]
as_of: 2025-01-01
horizon: {value: 2, unit: years}
risk_limit: {p_f: 1.0e-3}
techniques:
  magnetic: {pod: {type: lognormal, mean: 2, std: 1}, sizing_std: 0.5}
assets:
  columns:
    id: [north-1, north-2, south-1, south-2, yard-1, yard-2]
    age: [1.5e+6, 1.5e+6, 1.1e+6, 9.0e+5, 4.0e+5, 2.0e+6]
    cycles_per_day: [500, 500, 400, 400, 250, 600]
    severity: [1, 1, 1.1, 1.1, 1, 0.9]
findings:
  columns:
    asset: [north-1, north-2, south-1, yard-2]
    date: [2024-03-12, 2024-03-14, 2023-09-30, 2024-06-03]
    outcome: [no_detection, measured, no_detection, no_detection]
    size: [null, 2.5, null, null]
method: {seed: 1}
