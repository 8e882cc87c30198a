"""A growth law as a function of its parameters, evaluated by the engine's own plug-in."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import optimize

from beachmark.schemas.kinds.growth_fit import GrowthFitRequest
from beachmark_engine.arrays import Array, Mask
from beachmark_engine.calibration.growth.data import Points
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.laws import laws
from beachmark_engine.fracture.rates import Cycles, run_law
from beachmark_engine.parts.inputs import physical_marginal, read_inputs
from beachmark_engine.values import Study, Value, Values

_LINES = {"c": "m", "c1": "m1", "c2": "m2"}
"""Each coefficient with its exponent."""
_WIDEST_LOG, _STEEPEST, _WIDEST = 200.0, 30.0, 10.0
_NEUTRAL = 0.5


class Candidate:
    """Its coordinates are the parameters in the request's units, and the logarithms of the coefficients.

    `factor` is always one of them, fitted or not.
    """

    def __init__(self, request: GrowthFitRequest, index: int, rates: Points, thresholds: Points, context: Context):
        spec, self.field, self.units = request.laws[index], f"laws.{index}", request.units
        self.name, self.hidden_parameters, self.given = spec.law, 0, dict(spec.fixed)
        if spec.law == "table" and "table" not in spec.fixed:
            self.given["table"] = _smoothed_table(rates)
            self.hidden_parameters = len(self.given["table"]["columns"]["rate"]) - 1
        self.spec, wanted = spec.template(**self.given), set(spec.fitted())
        if len(thresholds):
            wanted |= {"threshold", *(["c_th"] if np.ptp(thresholds.ratio) else [])} - set(spec.fixed)
        self.quantities = {name: kind for name, kind in spec.quantities().items() if name in {*wanted, "factor"}}
        self.names = sorted(self.quantities, key=lambda name: name == "factor")
        self.wanted: Mask = np.array([name in wanted for name in self.names])
        self.logarithmic: Mask = np.array([name in {*_LINES, "factor"} for name in self.names])
        self.priors = {
            self.names.index(name): physical_marginal(
                prior, self.quantities[name], f"{self.field}.priors.{name}", context
            )
            for name, prior in spec.priors.items()
        }
        self._study = Study(request.units, context)
        self._prefix = f"{self.field}.fixed"
        self._fixed = {
            f"{self._prefix}.{path}": value for path, value in read_inputs(self.spec, self._study)[0].items()
        }
        self._fixed["material.toughness"] = (request.toughness or math.inf) * self.units.size("sif")
        self.lower, self.upper = np.array([self._bounds(name) for name in self.names]).T

    def _bounds(self, name: str) -> tuple[float, float]:
        """Of the flat prior: those of physics, or far beyond any metal's."""
        quantity = self.quantities[name]
        if name in {*_LINES, "factor"}:
            return -_WIDEST_LOG, _WIDEST_LOG
        widest = _STEEPEST if name in _LINES.values() else _WIDEST
        widest = 100 / self.units.size("sif") if quantity.dimension == "sif" else widest
        return max(quantity.lower, -widest), min(quantity.upper, widest - 1e-9) - 1e-9 * (not quantity.includes_upper)

    def values(self, points: Array) -> Array:
        return np.where(self.logarithmic, np.exp(np.clip(points, -700, 700)), points)

    def _run(self, points: Array, cycles: Cycles, row: int) -> Array:
        given: dict[str, Value] = dict(self._fixed)
        for name, column in zip(self.names, self.values(points).T, strict=True):
            given[f"{self._prefix}.{name}"] = column * self.units.size(self.quantities[name].dimension)
        law = laws.build(self.spec, Values(self._study, len(points), given).at(self._prefix))
        starts, count = np.zeros(len(points), dtype=np.int64), len(cycles.delta_k)
        return run_law(law.piece, cycles, starts, starts + count, row).reshape(len(points), count)

    def log_rates(self, points: Array, cycles: Cycles) -> Array:
        """Points × cycles; about −690 where nothing grows."""
        rates = self._run(points, cycles, f.RATE)
        rates += 1e-300
        np.log(rates, out=rates)
        rates -= math.log(self.units.size("rate"))
        return rates

    def log_thresholds(self, points: Array, cycles: Cycles) -> Array:
        return np.log(self._run(points, cycles, f.THRESHOLD) / self.units.size("sif") + 1e-300)

    def direction(self, *names: str) -> Array:
        return np.array([name in names for name in self.names], dtype=float)

    def level(self, free: Mask) -> Array:
        """The change of coordinates that multiplies the rate by e."""
        coefficients = [name for name in _LINES if hasattr(self.spec, name)]
        moved = self.direction(*coefficients) * free
        return moved if coefficients and moved.sum() == len(coefficients) else self.direction("factor")

    def slope(self, free: Mask) -> Array | None:
        """The one that steepens the whole curve; None unless all its coefficients and exponents are free."""
        lines = [name for line in _LINES.items() for name in line if hasattr(self.spec, name)]
        return self.direction(*_LINES.values()) if lines and self.direction(*lines) @ free == len(lines) else None

    def default(self, index: int) -> float | None:
        field = type(self.spec).model_fields[self.names[index]]
        return None if field.is_required() else math.log(field.default) if self.logarithmic[index] else field.default

    def starts(self, rates: Points, thresholds: Points) -> Iterator[Array]:
        """Rough guesses, at which every point grows."""
        logs = np.log(rates.delta_k) if len(rates) else np.zeros(1)
        slope = float(np.clip(np.polyfit(logs, np.log(rates.rate), 1)[0], 1, 8)) if np.ptp(logs) > 1e-6 else 3.0
        bends = [(1.5, 0.7), (0.7, 1.5)] if hasattr(self.spec, "m2") else [(1.0, 1.0)]
        knees = np.quantile(logs, [0.2, 0.5, 0.8] if len(bends) > 1 else [0.5])
        nearness = [0.9, 0.5] if "threshold" in self.names else [0.0]
        for (first, second), knee, near in ((b, k, n) for b in bends for k in knees for n in nearness):
            guess = {"m": slope, "m1": first * slope, "m2": second * slope, "factor": math.log(self._factor)}
            guess |= {line: -self.given.get(power, guess[power]) * knee for line, power in _LINES.items()}
            point = np.array([guess.get(name, _NEUTRAL) for name in self.names])
            for index, prior in self.priors.items():
                if not self.logarithmic[index]:
                    point[index] = np.clip(point[index], *prior.from_normal([-1.0, 1.0]))
            if "threshold" in self.names:
                self._start_threshold(point, near, rates, thresholds)
            if len(rates):
                misses = np.log(rates.rate) - self.log_rates(point[None], rates.as_cycles(self.units))[0]
                point += np.median(misses) * self.logarithmic * self.wanted * (self.level(self.wanted) > 0)
            yield np.clip(point, self.lower, self.upper)

    @property
    def _factor(self) -> float:
        return float(self.given.get("factor", 1.0))

    def _start_threshold(self, point: Array, nearness: float, rates: Points, thresholds: Points) -> None:
        index = self.names.index("threshold")
        point[index] = 1.0
        points = rates if len(rates) else thresholds
        room = float(
            np.exp(np.log(points.delta_k) - self.log_thresholds(point[None], points.as_cycles(self.units))).min()
        )
        point[index] = nearness * room
        if len(rates) and not {"c_th", "d_th", "gamma"} & set(self.names):
            self.upper[index] = room * (1 - 1e-6)

    def as_request(self, parameters: Mapping[str, Any]) -> Any:
        return type(self.spec).model_validate({**self.given, **parameters})


def _smoothed_table(rates: Points) -> dict[str, Any]:
    """For each R, the means of ln ΔK and ln(rate) in up to 12 classes, merged until the rate rises."""
    columns: dict[str, list[float]] = {"delta_k": [], "rate": [], "ratio": []}
    for ratio in np.unique(rates.ratio.round(2)):
        own = np.flatnonzero(rates.ratio.round(2) == ratio)
        classes = np.array_split(own[np.argsort(rates.delta_k[own])], int(np.clip(np.sqrt(len(own)) / 1.5, 1, 12)))
        ranges, means = (
            np.array([np.log(cells[rows]).mean() for rows in classes]) for cells in (rates.delta_k, rates.rate)
        )
        blocks = optimize.isotonic_regression(means).blocks
        ranges, means = (np.add.reduceat(cells, blocks[:-1]) / np.diff(blocks) for cells in (ranges, means))
        if len(means) < 2 or np.diff(ranges).min() < 1e-9:
            message = f"At R = {ratio:g} the points are too few, or too close in ΔK, for a table. Fit another law."
            raise rates.fault(int(own[0]), message)
        columns["delta_k"] += np.exp(ranges).tolist()
        columns["rate"] += np.exp(means).tolist()
        columns["ratio"] += [min(float(ratio), 0.995)] * len(means)
    if not len(rates):
        raise InputError("rates", "A table is made from rates. Give some.")
    return {"columns": columns}
