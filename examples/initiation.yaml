# The probability that a crack starts at a hole under two alternating load blocks, and where. The numbers are made up.
kind: initiation
field:
  parameter_unit: MPa
  reference_size: {value: 100, unit: mm^2}
  log_threshold_cycles: 10
  log_endurance_limit: 5.5
  location: 0.5
  scale: 0.5
  shape: 3
mesh: # a quarter of the bore; x and y put the elements on the map for ParaView
  elements:
    columns:
      size: [8, 8, 8, 8, 8, 8, 8, 8]
      parameter: [299, 293, 281, 264, 242, 216, 186, 153]
      x: [9.98, 9.84, 9.57, 9.16, 8.62, 7.95, 7.17, 6.29]
      y: [0.59, 1.77, 2.92, 4.02, 5.08, 6.06, 6.97, 7.77]
  size_unit: mm^2
  levels: [{load: 100}]
  copies: 4
load:
  type: blocks
  blocks: [{range: 110, cycles: 9000}, {range: 135, cycles: 1000}]
cycles: 1.5e+5
