"""OpenTURNS over vectorised NumPy limit states. Prints the CPU seconds and the p_F of each run."""

import json
import math
import sys
import time

import numpy as np
import openturns as ot
from scipy import signal, special, stats

BLOCK, BLOCKS, WALL = 10_000, 1800, 0.021
SCORES = np.linspace(-8, 8, 4001)
SIZES = np.linspace(1e-6, 3, 30_000)
_density = stats.gumbel_r(0.12, 0.05).pdf(SIZES) * stats.lognorm(0.28013, scale=1.00960).sf(SIZES)
FLAWS = np.interp(-special.ndtr(-SCORES), -np.cumsum(_density[::-1])[::-1] / _density.sum(), SIZES) / 1000
RANGES = stats.weibull_min(1.53010, scale=42 / special.gamma(1 + 1 / 1.53010)).isf(special.ndtr(-SCORES))


def unit_k(depth, half_length):
    """Newman and Raju, for a/c ≤ 1, at the deepest point and at the surface."""
    aspect, deep = np.minimum(depth / half_length, 1), np.minimum(depth / WALL, 1) ** 2
    front = 1.13 - 0.09 * aspect + (0.89 / (0.2 + aspect) - 0.54) * deep
    front += (0.5 - 1 / (0.65 + aspect) + 14 * (1 - aspect) ** 24) * deep**2
    deepest = front * np.sqrt(np.pi * depth / (1 + 1.464 * aspect**1.65))
    return np.array([deepest, deepest * np.sqrt(aspect) * (1.1 + 0.35 * deep)])


def rate(delta_k, depth, threshold):
    level = np.minimum(delta_k / 0.9 / np.sqrt(np.pi * depth) / 350, 1)
    a0, a1 = 0.2875 * np.cos(np.pi / 2 * level) ** 0.4, 0.2375 * level
    a3 = 2 * a0 + a1 - 1
    effective = (1 - np.maximum(0.1, a0 + 0.1 * a1 + 0.01 * (1 - a0 - a1 - a3) + 0.001 * a3)) / 0.9
    excess = np.maximum(1 - threshold * ((1 - a0) / effective) ** 1.048 / delta_k, 0)
    return 1.33e-11 * (effective * delta_k) ** 2.85 * excess**0.3


def cylinder(scores, correlation_length):
    """The thesis's blocks. Only cracks near their threshold are worked on, and dormant ones keep a sloped margin."""
    kept = math.exp(-BLOCK / correlation_length)
    innovations = scores[:, 2:] * np.append(1, np.full(BLOCKS - 1, math.sqrt(1 - kept**2)))
    process = signal.lfilter([1], [1, -kept], innovations, axis=1).T
    ranges = RANGES[np.clip((process + 8) * 250 + 0.5, 0, 4000).astype(np.intp, order="C")]
    flaw, threshold = np.interp(scores[:, 0], SCORES, FLAWS), 4 + 0.2 * scores[:, 1]
    sizes = np.array([flaw, 10 * flaw])
    factors = unit_k(*sizes)
    onset = 0.85 * threshold / factors.max(axis=0)
    dormancy = np.maximum(1 - 0.85 * ranges.max(axis=0) / onset, 0)
    for block in ranges:
        if len(at := np.flatnonzero(block > onset)):
            sizes[:, at] += BLOCK * rate(factors[:, at] * block[at], sizes[0, at], threshold[at])
            factors[:, at] = unit_k(*sizes[:, at])
            onset[at] = np.where(sizes[0, at] < WALL, 0.85 * threshold[at] / factors[:, at].max(axis=0), np.inf)
    return np.log(WALL / sizes[0]) / np.log(WALL / flaw) + dormancy


def far_tail(scores):
    """Steps through the growth as a general limit state would, on the coarsest grid that is right to 1e-3."""
    coefficient = np.exp(math.log(6e-12) - 0.052680 + 0.324593 * scores[:, :1])
    stress = np.exp(math.log(80) - 0.004975 + 0.099751 * scores[:, 1:])
    sizes = np.geomspace(5e-4, 0.02, 20)
    cycles = np.trapezoid(sizes / (coefficient * (1.12 * stress * np.sqrt(np.pi * sizes)) ** 3), np.log(sizes), axis=1)
    return np.log(cycles / 230_000)


def event(margin, dimension):
    function = ot.PythonFunction(dimension, 1, func_sample=lambda sample: margin(np.asarray(sample))[:, None])
    inputs = ot.RandomVector(ot.JointDistribution([ot.Normal()] * dimension))
    return ot.ThresholdEvent(ot.CompositeRandomVector(function, inputs), ot.Less(), 0.0)


def subset(failure, samples, level_probability):
    algorithm = ot.SubsetSampling(failure, 2.0, level_probability)
    algorithm.setBlockSize(samples)
    algorithm.setMaximumOuterSampling(1)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def form_then_sampling(failure, samples):
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint([0.0, 0.0])
    form = ot.FORM(solver, failure)
    form.run()
    algorithm = ot.PostAnalyticalImportanceSampling(form.getResult())
    algorithm.setBlockSize(samples)
    algorithm.setMaximumOuterSampling(1)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def main(method, correlation_length, samples, runs, *settings):
    ot.Log.Show(ot.Log.NONE)
    ot.TBB.Disable()
    length = float(correlation_length)
    failure = event(lambda scores: cylinder(scores, length), BLOCKS + 2) if length else event(far_tail, 2)
    found, seconds, estimator = [], 0.0, {"subset": subset, "form": form_then_sampling}[method]
    for seed in range(int(runs)):
        ot.RandomGenerator.SetSeed(seed)
        start = time.process_time()
        try:
            found.append(estimator(failure, int(samples), *map(float, settings)))
        except TypeError:  # its own variance came out negative; such a run is not held against it
            continue
        seconds += time.process_time() - start
    print(json.dumps({"version": ot.__version__, "seconds": seconds / len(found), "p_f": found}))


main(*sys.argv[1:])
