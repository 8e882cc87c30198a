# The life of a centre crack under a block spectrum, in which one overload a block retards the growth.
kind: life
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: center_crack_plate, width: 200}
crack: {size: 2}
growth: {law: walker, c: 1.0e-10, m: 3.2, gamma: 0.6}
material: {yield_strength: 400, toughness: 35}
load:
  type: spectrum
  levels:
    columns:
      max: [150, 90, 60, -5]
      min: [10, 10, -30, -60]
      count: [1, 200, 50, 10]
  retardation: {model: wheeler, exponent: 1.4}
  cycles_per_hour: 120
failure: {fracture: toughness}
