# The error of a growth law against rates that took no part in its fit, net of the error of measuring them.
# The rates, in m/cycle, and the measurement bound are Al Tamimi's (2014, appendices H and I).
kind: growth_fit
units: {length: mm, stress: MPa, sif: MPa*sqrt(m), rate: m/cycle}
validation:
  measurement_bound: 0.175
  table:
    columns:
      predicted: [
        1.46943e-8, 1.99872e-8, 2.85257e-8, 3.94695e-8, 3.98715e-8, 4.99e-8, 5.1945e-8, 5.30728e-8,
        5.39786e-8, 5.67434e-8, 6.11847e-8, 6.26986e-8, 6.92956e-8, 9.26112e-8, 1.00915e-7, 1.16793e-7,
        1.45847e-8, 1.89751e-8, 1.93862e-8, 2.08105e-8, 2.62542e-8, 2.69773e-8, 3.14324e-8, 3.71062e-8]
      measured: [
        1.18383e-8, 1.48667e-8, 3.47902e-8, 1.19119e-8, 4.56621e-8, 2.60926e-8, 9.13242e-8, 2.88392e-8,
        2.38237e-8, 5.37201e-8, 6.44641e-8, 5.93607e-8, 7.17547e-8, 9.13242e-8, 5.1618e-8, 7.69046e-8,
        1.43418e-8, 1.43418e-8, 2.58152e-8, 1.81159e-8, 3.34642e-8, 3.17029e-8, 5.88768e-8, 4.0157e-8]
