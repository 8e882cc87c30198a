# Total life of a notched part: the random cycles until a crack of 0.5 mm starts, and then its growth.
# The numbers are made up.
kind: reliability
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
initiation:
  field:
    parameter_unit: MPa
    reference_size: {value: 100, unit: mm^2}
    log_threshold_cycles: 10
    log_endurance_limit: 5.5
    location: 0.5
    scale: 0.5
    shape: 3
  equivalent_size: {value: 30, unit: mm^2}
  parameter_per_load: 3 # the notch factor
geometry: {type: constant_factor, factor: 1.12}
crack: {size: 0.5}
growth: {law: paris, c: {dist: lognormal, mean: 1.5e-11, std: 4.5e-12}, m: 3}
load: {type: constant, range: {dist: lognormal, mean: 110, std: 9}, ratio: 0}
failure: {critical_size: 10}
cycles: 3.0e+5
method: {seed: 1}
