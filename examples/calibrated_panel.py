"""From crack growth tests and a sample of flaws to p_F, with the fitted objects passed on as they are.

The tests and the flaws are simulated here.
"""

import math
import random

from beachmark import Client, DistributionFitRequest, GrowthFitRequest, ReliabilityRequest, Units

UNITS = Units(length="mm", stress="MPa", sif="MPa*sqrt(m)", rate="mm/cycle")
PANEL = {"type": "center_crack_plate", "width": 150}
TEST_RANGE, SIZES = 60.0, [8.0 + step for step in range(30)]
generator = random.Random(1)


def tested_cycles() -> list[float]:
    """At each of the sizes, for a specimen with a growth rate of its own."""
    cycles, level = [0.0], generator.lognormvariate(0, 0.12)
    for size in SIZES[:-1]:
        middle = size + 0.5
        delta_k = TEST_RANGE * math.sqrt(math.pi * middle / 1000 / math.cos(math.pi * middle / 150))
        cycles.append(cycles[-1] + 1 / (5e-8 * delta_k**3 * level * generator.lognormvariate(0, 0.1)))
    return cycles


readings = {"size": SIZES} | {f"specimen {number}": tested_cycles() for number in range(1, 16)}
lengths = {"table": {"columns": readings}, "geometry": PANEL, "load_range": TEST_RANGE, "ratio": 0.1}
flaws = {"columns": {"value": [generator.lognormvariate(math.log(1.2), 0.3) for _ in range(20)]}}

with Client() as client:
    growth = client.run(GrowthFitRequest.model_validate({"units": UNITS, "crack_lengths": lengths}))
    law = growth.groups[0].fits[0]
    print(f"Paris exponent {law.parameters['m'].value:.2f} ± {law.parameters['m'].std_error:.2f} (simulated with 3)")
    flaw = client.run(DistributionFitRequest.model_validate({"sample": flaws, "families": ["lognormal"], "seed": 1}))

    for label, size in (("the best fit of the flaws", flaw.distribution), ("its uncertainty too", flaw.predictive)):
        panel = {
            "units": UNITS,
            "geometry": PANEL,
            "crack": {"size": size},
            "growth": growth.growth,
            "correlations": growth.correlations,
            "load": {"type": "constant", "range": 70, "ratio": 0.1},
            "failure": {"critical_size": 40},
            "cycles": 200_000,
            "method": {"seed": 1},
        }
        print(f"p_F with {label}: {client.run(ReliabilityRequest.model_validate(panel)).p_f:.2e}")
    for warning in [*growth.warnings, *flaw.warnings]:
        print(f"{warning.code}: {warning.message}")
