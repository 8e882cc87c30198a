# The distribution of a toughness from two batches, with two tests stopped early: which family, and may they be pooled?
# The values are made up.
kind: distribution_fit
sample:
  columns:
    value: [38.2, 41.5, 36.9, 40.1, 43.0, 39.4, 34.8, 42.0, 40.8, 37.5, 42.2, 39.0, 35.9, 41.1, 38.8, 42.0]
    censored: [none, none, none, none, none, none, none, right, none, none, none, none, none, none, none, right]
    batch: [A, A, A, A, A, A, A, A, B, B, B, B, B, B, B, B]
families: [normal, lognormal, weibull]
resamples: 199
seed: 1
