# A titanium disc with rare inclusions and 24 bolt holes: how likely is a burst, and which zone carries the risk?
# The exceedance curve and the POD are made up; the method is that of FAA AC 33.14-1.
kind: system
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
crack: {aspect_ratio: 1}
growth: {law: paris, c: 9.25e-13, m: 3.87}
material:
  toughness: {dist: normal, mean: 64.5, std: 3}
failure: {fracture: toughness}
shared: [material.toughness]
flaws:
  table:
    columns:
      area: [0.05, 0.2, 1, 3, 12, 50]
      exceedance: [6, 2.2, 0.2, 0.025, 0.01, 0.001]
  per_volume: 1.0e+11
zones:
  - name: bore surface
    volume: 9.0e+4
    geometry: {type: surface_crack_plate, thickness: 125, width: 100}
    load: {type: constant, range: 570, ratio: 0}
  - name: interior
    volume: 2.8e+7
    geometry:
      type: embedded_crack_plate
      thickness: 100
      width: 125
      distance: {dist: uniform, lower: 0.5, upper: 50}
    load: {type: constant, range: {dist: uniform, lower: 400, upper: 570}, ratio: 0}
  - name: bolt holes
    count: 24
    geometry: {type: constant_factor, factor: 0.73}
    crack:
      size: {dist: lognormal, mean: 0.03, std: 0.02}
      probability: 0.01
    load: {type: constant, range: 520, ratio: 0}
    inspected_by: []
techniques:
  - {name: ultrasonic, pod: {type: log_logistic, scale: 12, shape: 2.5}, pod_over: area}
schedule: [{at: 10000}]
cycles: 20000
