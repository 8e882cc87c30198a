# A probability of detection from hits and misses, with a90 and a90/95. The trials are made up; sizes are in mm.
kind: distribution_fit
detections:
  columns:
    size: [0.3, 0.5, 0.7, 0.9, 1.2, 1.6, 2.2, 3.0]
    trials: [12, 12, 12, 12, 12, 12, 12, 12]
    hits: [0, 1, 4, 6, 9, 11, 12, 12]
