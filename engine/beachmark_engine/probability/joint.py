"""Marginals joined by a Gaussian copula."""

from collections.abc import Sequence

import numpy as np
from scipy import optimize, special

from beachmark.schemas.correlations import Correlation
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.probability.marginals import Discrete, Marginal


class Joint:
    def __init__(self, marginals: dict[str, Marginal], correlations: Sequence[Correlation] = ()) -> None:
        self.names, self.marginals = list(marginals), list(marginals.values())
        self.correlation = np.eye(len(marginals))
        """Between the variables' normal scores."""
        for index, given in enumerate(correlations):
            first, second = (self.names.index(name) for name in given.between)
            rho = given.rho
            if given.space == "physical":
                rho = _nataf(self.marginals[first], self.marginals[second], rho, f"correlations.{index}.rho")
            self.correlation[first, second] = self.correlation[second, first] = rho
        try:
            self.factor = np.linalg.cholesky(self.correlation)
        except np.linalg.LinAlgError:
            message = "Between normal scores these correlations contradict each other. Weaken one."
            raise InputError("correlations", message) from None
        self._correlated = bool(correlations)

    def __len__(self) -> int:
        return len(self.names)

    def normal_scores(self, independent: Array) -> Array:
        """Both are samples × variables; further columns are left out."""
        return independent[:, : len(self)] @ self.factor.T if self._correlated else independent[:, : len(self)]

    def values(self, independent: Array) -> dict[str, Array]:
        scores = self.normal_scores(independent).T
        return {name: one.from_normal(row) for name, one, row in zip(self.names, self.marginals, scores, strict=True)}

    def independent_sets(self) -> list[list[int]]:
        """The variables in sets that have no correlation with each other."""
        linked = np.linalg.matrix_power((self.correlation != 0).astype(float), max(len(self), 1)) > 0
        return [list(found) for found in dict.fromkeys(tuple(np.flatnonzero(row).tolist()) for row in linked)]


def physical_correlation(first: Marginal, second: Marginal, rho: float) -> float:
    """For this correlation between their normal scores."""
    if isinstance(first, Discrete) or isinstance(second, Discrete):  # steps need an even grid
        nodes = np.linspace(-6, 6, 601)
        weights = np.exp(-0.5 * nodes**2)
    else:
        nodes, weights = special.roots_hermitenorm(48)
    both = np.outer(weights, weights) / weights.sum() ** 2
    left = np.broadcast_to(first.from_normal(nodes)[:, None], both.shape)
    right = second.from_normal(rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes)
    left, right = left - (both * left).sum(), right - (both * right).sum()
    spread = float(np.sqrt((both * left**2).sum()) * np.sqrt((both * right**2).sum()))
    return float((both * left * right).sum()) / spread if spread else 0.0


def _nataf(first: Marginal, second: Marginal, rho: float, field: str) -> float:
    least, most = (physical_correlation(first, second, end) for end in (-1.0, 1.0))
    if not least < rho < most:
        raise InputError(field, f"These two distributions can only be correlated between {least:.3f} and {most:.3f}.")
    return float(optimize.brentq(lambda trial: physical_correlation(first, second, trial) - rho, -1, 1, xtol=1e-10))
