# An aircraft's fastener hole from a master curve, a K/σ table and one peak stress a flight: when must it be inspected?
# The inputs are made up, in the form that PROF takes. A cycle is a flight.
kind: inspection_plan
units: {length: in, stress: ksi, sif: ksi*sqrt(in), rate: in/cycle}
geometry:
  type: table
  table:
    columns:
      size: [0, 0.01, 0.05, 0.2, 0.5, 1.0, 2.0]
      k_over_stress: [0, 0.45, 0.8, 1.05, 1.6, 2.6, 4.7]
crack:
  size: {dist: weibull, shape: 0.7, scale: 0.0005}
growth:
  law: master_curve
  table:
    columns:
      cycles: [0, 2000, 4000, 6000, 8000, 10000, 12000, 14000, 16000]
      size: [0, 0.0005, 0.0016, 0.005, 0.017, 0.055, 0.18, 0.6, 2.0]
load:
  type: flight_peaks
  peak: {dist: gumbel, loc: 30, scale: 1.2}
material:
  toughness: {dist: normal, mean: 80, std: 4}
failure: {fracture: toughness, critical_size: 2.0}
techniques:
  - name: eddy current
    pod: {type: log_logistic, scale: 0.03, shape: 3}
on_find:
  action: repair
  size: {dist: exponential, mean: 0.005}
risk_limit: {hazard_rate: 1.0e-7, per: flights}
duration: {value: 12000, unit: flights}
method: {target_cov: 0.1}
