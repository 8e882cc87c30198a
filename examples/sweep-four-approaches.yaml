# Four ways to assess a cylinder under four services, after Altamura 2013, figure 5.8: simple ones overstate p_F.
# The greatest ranges and the lives are table 5.2's. The flaw sizes, threshold and the spectra's shapes are stand-ins.
kind: sweep
seed: 1
axes:
  - name: service
    cases:
      - name: case 1
        set: {load.range: {dist: weibull, shape: 5, scale: 68, upper: 84}, cycles: 1.8e+7}
      - name: case 2
        set: {load.range: {dist: weibull, shape: 2.0, scale: 60, upper: 138}, cycles: 4.6e+7}
      - name: case 3
        set: {load.range: {dist: weibull, shape: 2.0, scale: 52, upper: 110}, cycles: 2.0e+7}
      - name: case 4
        set: {load.range: {dist: weibull, shape: 2.5, scale: 65, upper: 100}, cycles: 1.1e+7}
  - name: approach
    cases: # the fixed flaw is 5% of the wall
      - name: a) fixed flaw, any growth
        set: {crack: {size: 1.05, aspect_ratio: 0.1}, failure: {propagation: true}}
      - name: b) random flaw, any growth
        set: {failure: {propagation: true}}
      - name: c) fixed flaw, leak
        set: {crack: {size: 1.05, aspect_ratio: 0.1}}
      - name: d) random flaw, leak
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
    range: {dist: weibull, shape: 5, scale: 68, upper: 84}
    ratio: 0.1
    correlation_length: 0
  failure: {critical_size: 21}
  cycles: 1.8e+7
  method: {target_cov: 0.1}
  outputs: {curve_decades: 0, derivatives: none}
