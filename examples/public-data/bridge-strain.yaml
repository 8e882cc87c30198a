# From 400 s of measured bridge strain (Jaelani et al., imcs-compsim/munich-bridge-data, MIT) to a p_F over 100 years.
# The record is real. The welded detail is invented, and says nothing about that bridge.
kind: reliability
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
geometry: {type: constant_factor, factor: 1.12}
crack: {size: 1}
growth: {law: paris, c: {dist: lognormal, mu: -24.8, sigma: 0.4}, m: 3}
load:
  type: history
  history: {file: $BEACHMARK_VALIDATION_DATA/loads/unibw_bridge_strain.csv}
  column: DMS_CN
  scale: {dist: lognormal, mu: 0.05, sigma: 0.15} # MPa at the detail for 1 µm/m at the gauge: five times 0.21
  offset: 100 # the dead load
failure: {critical_size: 20}
duration: {value: 7.9e+6, unit: blocks} # a block is one pass of the record
method: {seed: 1}
