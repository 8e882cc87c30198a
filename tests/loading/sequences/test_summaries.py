import math
from dataclasses import replace

import numpy as np
import pytest

from tests.fracture.probes import life, model_of


@pytest.mark.parametrize("gamma", [0.3, 0.6, 1.0])
@pytest.mark.parametrize("shift", [{"geometry__residual_stress": -130}, {"load__offset": -130}], ids=str)
def test_a_long_record_does_its_damage_to_a_crack_that_is_mostly_shut(gamma, shift):
    random = np.random.default_rng(0)
    ranges, means = random.lognormal(math.log(50), 0.4, 20_000), random.normal(30, 25, 20_000)
    peaks = np.maximum(means + ranges / 2 - 130, 0)
    mean_cube = np.mean((peaks > 0) * (ranges**gamma * peaks ** (1 - gamma)) ** 3)
    exact = 2 * (0.001**-0.5 - 0.02**-0.5) / (1e-11 * math.pi**1.5 * mean_cube)

    levels = {"columns": {"range": ranges.tolist(), "mean": means.tolist(), "count": [1] * len(ranges)}}
    growth = {"law": "walker", "c": 1e-11, "m": 3, "gamma": gamma}
    single = model_of(life(growth=growth, load={"type": "spectrum", "levels": levels}, **shift))
    for model, tolerance in ((single, 0.005), (replace(single, tolerance=1e-4), 0.04)):  # as the manual states
        assert model.advance(model.start()).life[0] == pytest.approx(exact, rel=tolerance)
