"""Sums over the assets. Those that used the same samples err together, and the totals' errors allow for it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from beachmark.schemas.kinds.fleet import Total
from beachmark_engine.analyses.fleet.outlook import Outlook
from beachmark_engine.analyses.fleet.shared import Grid
from beachmark_engine.analyses.fleet.survey import SETS, Survey, jackknife
from beachmark_engine.arrays import Array

_T_QUANTILE = float(special.stdtrit(SETS - 1, 0.975))


def batch_sums(outlooks: Iterable[Outlook]) -> dict[str, Any]:
    """Pairs are for Σ p_F and for Σ −ln(1 − p_F)."""
    values, bounds, variances = np.zeros((3, 2))
    errors: dict[int, Any] = defaultdict(float)
    shifts: Any = 0.0
    for outlook in outlooks:
        probability = min(outlook.probability, 1 - 1e-15)
        pair = np.array([outlook.probability, -math.log1p(-probability)])
        slopes = np.array([1, 1 / max(1 - probability, math.sqrt(outlook.variance[-1]))])
        values += pair
        bounds += pair * outlook.is_upper_bound
        for source, split in outlook.errors.items():
            errors[source] += np.outer(slopes, split)
        if not outlook.errors:
            variances += slopes**2 * outlook.variance[-1]
        if outlook.shifts is not None:
            shifts += outlook.shifts
    variances += sum((split**2).sum(axis=1) for split in errors.values())
    return {
        "values": values.tolist(),
        "bounds": bounds.tolist(),
        "variances": variances.tolist(),
        "shifts": np.broadcast_to(shifts, SETS + 2).tolist(),
    }


def packed_survey(survey: Survey) -> list[Any]:
    return [survey.grid.packed(), survey.log_likelihood.tolist(), survey.failures.tolist(), survey.hazard.tolist()]


@dataclass(frozen=True)
class Totals:
    batches: Sequence[dict[str, Any]]
    greatest: float
    """Of the assets' p_F."""
    target_cov: float

    def _sum(self, name: str) -> Array:
        return np.asarray(np.sum([batch[name] for batch in self.batches], axis=0))

    def _total(self, value: float, lower: float, upper: float) -> Total:
        is_narrow = upper - lower <= 2 * _T_QUANTILE * self.target_cov * value
        return Total(value=value, ci95=(max(lower, 0.0), upper), converged=is_narrow)

    def expected_failures(self) -> Total:
        """An upper bound counts in full, and not at all for the interval's lower end."""
        value, bounds = self._sum("values")[0], self._sum("bounds")[0]
        error = math.hypot(1.96 * math.sqrt(self._sum("variances")[0]), *(_T_QUANTILE * self._sum("shifts")))
        return self._total(value, value - bounds - error, value + error)

    def any_independent_failure(self) -> Total:
        hazard, error = self._sum("values")[1], 1.96 * math.sqrt(self._sum("variances")[1])
        lowest = max(hazard - self._sum("bounds")[1] - error, 0.0)
        return self._total(-math.expm1(-hazard), -math.expm1(-lowest), -math.expm1(-hazard - error))

    def any_dependent_failure(self, packed: list[Any]) -> Total:
        """The survey gives the risk's shape over the shared inputs. Its level comes from the assets' own estimates."""
        survey = Survey(Grid.unpacked(packed[0]), np.array(packed[1]), np.array(packed[2]), np.array(packed[3]), {})
        expected = self.expected_failures()
        surveyed = (survey.weights * survey.failures).sum(axis=1)
        least, most = self.greatest * (1 - 2 * self.target_cov), min(expected.ci95[1], 1.0)
        if not surveyed.min() > 0 or not 0.5 < expected.value / surveyed[0] < 2:
            return self._total(min(expected.value, 1.0), least if expected.ci95[0] else 0.0, most)

        def chances(level: float) -> Array:
            return np.asarray(-np.expm1(-survey.hazard * (max(level, 1e-300) / surveyed)[:, None]))

        estimates = (survey.weights * chances(expected.value)).sum(axis=1)
        value = float(np.clip(estimates[0], self.greatest, min(expected.value, 1.0)))
        of_grid = 1.96 * survey.grid_error(chances(expected.value)[0])
        error = math.hypot(*(_T_QUANTILE * jackknife(estimates)), of_grid, value - estimates[0])
        below, above = (math.hypot(error, survey.weights[0] @ chances(end)[0] - estimates[0]) for end in expected.ci95)
        return self._total(value, value - below, max(min(value + above, most), value))
