# The life of one plate with a known surface crack, until it leaks or breaks.
kind: life
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: surface_crack_plate, thickness: 21, width: 1000}
crack: {size: 0.56, aspect_ratio: 0.1}
growth: {law: paris, c: 6.0e-12, m: 3}
load: {type: constant, range: 200, ratio: 0.1}
material: {toughness: 40, yield_strength: 590, tensile_strength: 705, elastic_modulus: 210000}
failure: {fracture: fad}
