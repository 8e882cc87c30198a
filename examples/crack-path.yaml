# A through crack that zigzags under two blocks of tension and shear, with its spread over criteria and load orders.
kind: crack_path
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
growth: {law: paris, c: 1.0e-10, m: 3}
mixed_mode: {criterion: maximum_tangential_stress}
plate:
  size: 5
  final_size: 20
  blocks:
    - {cycles: 20000, tension_range: 75, shear_range: 15, ratio: 0.1}
    - {cycles: 10000, tension_range: 50, shear_range: 45, ratio: 0.1}
