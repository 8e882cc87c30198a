# The life of a crack under rotating bending with a steady torque, and manoeuvres in which the torque lags.
kind: life
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: constant_factor, factor: 1}
crack: {size: 1}
growth: {law: walker, c: 1.0e-11, m: 3, gamma: 0.6}
load:
  type: multiaxial
  mixed_mode: {criterion: characteristic_plane, shear_ratio: 0.6}
  channels:
    bending: {mode_factors: [1, 0, 0]}
    torsion: {mode_factors: [0, 1, 0]}
  blocks:
    - {cycles: 900, loads: {bending: {range: 120, mean: 0}, torsion: {mean: 40}}}
    - {cycles: 100, loads: {bending: {range: 180, mean: 0}, torsion: {range: 50, mean: 55, phase: -90}}}
failure: {critical_size: 10}
