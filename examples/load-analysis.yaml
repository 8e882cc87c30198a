# Counts the cycles of ten minutes of simulated strain, and extrapolates them to 1,000 hours.
kind: load_analysis
table: {file: strain-record.csv}
time_column: time
scale: 0.21 # from µm/m to MPa in steel
gate: 2
exponents: [3, 5]
extrapolation: {hours: 1000, tail: exponential}
