# p_F over 6,000 flying hours of a mix of missions, in which hard flights tend to follow one another.
kind: reliability
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: center_crack_plate, width: 200}
crack: {size: {dist: lognormal, mean: 1, std: 0.3}}
growth: {law: walker, c: 1.0e-10, m: 3.2, gamma: 0.6, scatter: {type: variable, sigma: 0.2}}
material: {toughness: {dist: normal, mean: 35, std: 2}}
load:
  type: missions
  missions:
    - name: transit
      hours: 2.5
      levels: {columns: {max: [90, 70], min: [-20, 30], count: [1, 40]}}
    - name: training
      hours: 1
      history: {columns: {stress: [-20, 110, 40, 150, 20, 120, 50, 130, 30, 100]}}
  switching: [[0.9, 0.1], [0.4, 0.6]]
  scale: {dist: lognormal, mean: 1, std: 0.08}
failure: {fracture: toughness}
duration: {value: 6000, unit: hours}
method: {name: auto, seed: 1}
