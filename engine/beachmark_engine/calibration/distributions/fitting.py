"""Maximum likelihood for a family, on a censored, truncated or screened sample."""

from functools import cached_property

import numpy as np

from beachmark.schemas.estimates import Estimate
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.calibration.distributions.families import Anchors, Family, Parameters
from beachmark_engine.calibration.distributions.sample import Sample, Window
from beachmark_engine.calibration.likelihood import Posterior, integrate_posterior, maximise, maximise_one
from beachmark_engine.context import Context

CHUNK = 200_000
"""Of values worked on at once."""


class NoFit(Exception):
    """With the reason, as a sentence."""


class Seen:
    """Distributions of one family, a row for each, as they appear through a window."""

    def __init__(self, family: Family, parameters: Parameters, window: Window) -> None:
        self.family, self.window, self.arguments = family, window, family.arguments(**parameters)

    def population(self, function: str, values: Array) -> Array:
        """One of SciPy's functions, such as `cdf`, without the window."""
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.family.scipy, function)(values, *self.arguments))

    def _between(self, lower: Array, upper: Array) -> Array:
        below = self.population("cdf", lower)
        from_above = self.population("sf", lower) - self.population("sf", upper)
        return np.where(below < 0.5, self.population("cdf", upper) - below, from_above)

    @cached_property
    def _at_edges(self) -> tuple[Array, Array]:
        """The population's share below each edge, and the share that is below it and seen."""
        below = self.population("cdf", self.window.edges)
        return below, np.cumsum(np.diff(below, prepend=below[:, :1]) * np.append(0.0, self.window.chances), axis=1)

    def cdf(self, values: Array) -> Array:
        (below, seen), inside = self._at_edges, np.clip(np.atleast_2d(values), *self.window.edges[[0, -1]])
        cells = self.window.cell(inside)
        within = (self.population("cdf", inside) - np.take_along_axis(below, cells, 1)) * self.window.chances[cells]
        return np.asarray((np.take_along_axis(seen, cells, 1) + within) / seen[:, -1:])

    def quantile(self, probabilities: Array) -> Array:
        """Of the first row."""
        below, seen = self._at_edges
        return self.population(
            "ppf", np.clip(np.interp(probabilities * seen[0, -1], seen[0], below[0]), 1e-16, 1 - 1e-16)
        )

    def log_likelihood(self, exact: Array, lower: Array, upper: Array) -> Array:
        """Of exact values, and of others known to lie between bounds."""
        total, edges = self.population("logpdf", exact).sum(axis=1), self.window.edges
        if len(edges) > 2:
            # Beyond 1e-9 the share has too few digits left, and such a population is no answer anyway.
            share = np.where(self._at_edges[1][:, -1] > 1e-9, self._at_edges[1][:, -1], np.nan)
            total += self.window.log_chance(exact).sum(axis=-1) - exact.shape[-1] * np.log(share)
            return np.asarray(total + np.log(self.cdf(upper) - self.cdf(lower)).sum(axis=1) if len(lower) else total)
        if len(lower):
            total += np.log(self._between(np.maximum(lower, edges[0]), np.minimum(upper, edges[1]))).sum(axis=1)
        if not self.window.is_open:
            total -= (exact.shape[-1] + len(lower)) * np.log(self._between(edges[:1], edges[1:]))[:, 0]
        return np.asarray(total)


def _anchors(family: Family, typical: Array, least: Array, greatest: Array) -> Anchors:
    axis = np.log(typical) if family.positive else typical
    return Anchors(axis.mean(axis=1, keepdims=True), axis.std(axis=1, keepdims=True), least, greatest)


class Fit:
    def __init__(self, family: Family, sample: Sample, context: Context) -> None:
        if family.positive and min(sample.upper.min(), sample.typical.min()) <= 0:
            raise NoFit("The family has positive values only, and the sample does not.")
        self.family, self.sample, self._context = family, sample, context
        self._data = sample.lower[sample.exact], sample.lower[~sample.exact], sample.upper[~sample.exact]
        extremes = np.array([[sample.upper.min()]]), np.array([[sample.lower.max()]])
        self._anchors = _anchors(family, sample.typical[None], *extremes)
        self.free, self.log_likelihood, curvature = maximise_one(self._log_likelihood, np.zeros(family.size))
        self.parameters = self.parameters_at(self.free[None])
        if family.name == "shifted_weibull" and self.free[2] < -8:
            raise NoFit("Its likelihood is greatest at loc 0, which is the family `weibull`.")
        if family.name == "shifted_weibull" and self.free[2] > 0 and np.linalg.eigvalsh(curvature)[0] < 1e-3:
            raise NoFit("Its likelihood has no maximum with a shape above 1.")
        if self.log_likelihood < -1e99 or (family.name != "uniform" and np.linalg.eigvalsh(curvature)[0] < 1e-3):
            raise NoFit("Its likelihood has no maximum: the sample shows too little of the population.")
        self.seen = Seen(family, self.parameters, sample.window)

    def parameters_at(self, points: Array) -> Parameters:
        with np.errstate(all="ignore"):
            return self.family.parameters(points.T[:, :, None], self._anchors)

    def _log_likelihood(self, points: Array) -> Array:
        found = []
        for chunk in np.array_split(points, min(len(points), 1 + len(points) * len(self.sample) // CHUNK)):
            found.append(Seen(self.family, self.parameters_at(chunk), self.sample.window).log_likelihood(*self._data))
            self._context.progress(0.0)
        return np.concatenate(found)

    @cached_property
    def posterior(self) -> Posterior | None:
        def density(points: Array) -> Array:
            return np.asarray(self._log_likelihood(points) + self.family.log_prior(points.T))

        count = 2 ** (
            14 if len(self.sample) <= 10 else 13 if len(self.sample) <= 50 else 11 if len(self.sample) <= 2000 else 9
        )
        return integrate_posterior(density, np.clip(self.free, -4, 4), count)

    def estimates(self, confidence: float) -> dict[str, Estimate]:
        posterior = self.posterior
        draws = self.parameters_at(posterior.points) if posterior else {}
        return {
            name: Estimate(value=value.item(), interval=posterior and posterior.interval(draws[name][:, 0], confidence))
            for name, value in self.parameters.items()
        }

    def simulate(self, samples: int, size: int, random: np.random.Generator) -> Array:
        return self.seen.quantile(random.random((samples, size)))

    def refit(self, samples: Array) -> tuple[Seen, Array]:
        """The fits to rows of exact values, and their log-likelihoods."""
        self._context.progress(0.0)
        extremes = samples.min(axis=1, keepdims=True), samples.max(axis=1, keepdims=True)
        anchors, nothing = _anchors(self.family, samples, *extremes), np.empty(0)

        def seen(points: Array, rows: Integers) -> Seen:
            chosen = Anchors(*(anchor[rows] for anchor in anchors))
            return Seen(self.family, self.family.parameters(points.T[:, :, None], chosen), self.sample.window)

        starts = np.tile(np.clip(self.free, -3, 3) * self.sample.exact.all(), (len(samples), 1))
        points, values = maximise(
            lambda tried, rows: seen(tried, rows).log_likelihood(samples[rows], nothing, nothing), starts, 1e-3
        )
        return seen(points, np.arange(len(samples))), values


def chunks(samples: int, size: int) -> list[int]:
    """So many samples, in lots that each take a moment."""
    most = max(CHUNK // (4 * size), 1)
    return [min(most, samples - done) for done in range(0, samples, most)]
