# Two growth laws from 27 measured rates, by Bayes with priors from the literature and an additive error.
# The rates and the priors are Al Tamimi's (2014, appendix F and tables 5.3 and 5.4).
# All rates have one R, so the result warns that only the priors speak for the effect of R.
kind: growth_fit
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
rates:
  columns:
    delta_k: [
      8.43, 9.33, 9.69, 10.08, 11.59, 11.67, 12.35, 12.57, 13.71, 13.88, 15.28, 16.79, 18.40, 18.40,
      18.83, 19.42, 20.44, 20.56, 20.89, 22.18, 23.15, 23.66, 25.09, 26.51, 28.30, 30.49, 32.45]
    rate: [
      2.19e-9, 2.35e-8, 1.69e-8, 8.98e-9, 1.33e-8, 8.82e-9, 2.47e-8, 2.74e-8, 1.03e-7, 5.49e-8, 3.23e-8, 2.99e-8,
      4.94e-8, 5.35e-8, 3.15e-8, 6.40e-8, 9.33e-8, 1.28e-7, 1.17e-7, 2.40e-8, 1.44e-7, 9.41e-8, 1.12e-7, 1.37e-7,
      9.73e-8, 2.47e-7, 6.93e-8]
    ratio: [
      0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1,
      0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1]
method: bayesian
error: additive
laws:
  - law: walker
    priors:
      c: {dist: normal, mean: 2.33e-10, std: 2.41e-10, lower: 0}
      m: {dist: normal, mean: 3.10, std: 1.19, lower: 0}
      gamma: {dist: normal, mean: 0.6459, std: 0.1434, lower: 0, upper: 1}
  - law: paris_ratio
    fixed: {reference_ratio: 0.1167}
    priors:
      c: {dist: normal, mean: 2.33e-10, std: 2.41e-10, lower: 0}
      m: {dist: normal, mean: 3.10, std: 1.19, lower: 0}
      ratio_exponent: {dist: uniform, lower: -5, upper: 5}
seed: 1
