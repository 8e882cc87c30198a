# A geometry fitted to synthetic stress intensities on three meshes, with the next cracks to compute.
kind: sif_surrogate
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
runs:
  columns:
    size: [2, 2, 2, 6, 6, 6, 12, 12, 12, 18, 18, 18, 24, 24, 24, 30, 30, 30]
    mesh_size: [0.4, 0.2, 0.1, 0.4, 0.2, 0.1, 0.4, 0.2, 0.1, 0.4, 0.2, 0.1, 0.4, 0.2, 0.1, 0.4, 0.2, 0.1]
    load: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]
    k_i: [7.681, 7.871, 7.919, 13.409, 13.742, 13.825, 19.492, 19.975, 20.096, 25.051, 25.672, 25.828, 31.132, 31.903, 32.096, 38.762, 39.723, 39.963]
next_points: {count: 3}
