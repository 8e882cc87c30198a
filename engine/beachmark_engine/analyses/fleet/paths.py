"""Grows one set of cracks for a whole cohort, and reads off how well each explains an asset's findings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beachmark.schemas.findings import Finding, Measured
from beachmark_engine.analyses.fleet.assets import Asset
from beachmark_engine.analyses.fleet.models import AssetModel
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.parts.service import Service, log_likelihood

_RATIO = 1.08
"""Between the cycles at which sizes are tabulated."""
_POD_SHARPNESS = 5.0
"""About the most by which the logarithm of a POD moves with that of the size."""
_SAMPLES_PER_CALL = 40_000


@dataclass(frozen=True)
class Fates:
    """The samples that reach an asset's age, shortest life first."""

    samples: Integers
    lives: Array
    log_likelihood: Array
    outside: Integers
    bend: Array | None = None
    """Where sizes are interpolated: about how far the curvature of the path moves the likelihood's logarithm."""


class Paths:
    def __init__(self, model: AssetModel, scores: Array, assets: Sequence[Asset], cost: float) -> None:
        self._renewed = assets[0].renewed
        times = {event.at for asset in assets for event in asset.events if event.outcome != "survived"}
        nodes = [] if self._renewed else _nodes(times)
        self._place = {cycles: index for index, cycles in enumerate(nodes)}
        self._nodes, end = np.array(nodes), max(asset.end for asset in assets)
        calls = math.ceil(len(scores) * max(cost / 5, 1) / _SAMPLES_PER_CALL)
        grown = [_grow(model, block, nodes, end) for block in np.array_split(scores, calls)]
        inverse, last, lives, cracks_at, likelihood, outside = (
            np.concatenate(arrays, axis=-1) for arrays in zip(*grown, strict=True)
        )
        self._order = order = np.argsort(lives, kind="stable")
        self._inverse, self._last, self._lives = np.take(inverse, order, axis=1), last[order], lives[order]
        self._cracks_at, self._likelihood, self._outside = (
            cracks_at[order],
            likelihood[order],
            outside[order].astype(int),
        )
        self._initiates = model.part.initiation is not None

    def fates(self, asset: Asset, findings: Sequence[Finding]) -> Fates:
        alive = slice(0 if asset.is_untried else int(np.searchsorted(self._lives, asset.age, "right")), None)
        logs, bend = self._likelihood[alive].copy(), None
        for finding in () if self._renewed else findings:
            if finding.outcome == "survived":
                continue
            if finding.at in self._place:
                inverse = self._inverse[self._place[finding.at], alive]
            else:
                inverse, correction = self._between(finding.at, alive)
                sharpness = finding.size / finding.sizing_std if isinstance(finding, Measured) else _POD_SHARPNESS
                correction *= sharpness
                bend = correction if bend is None else np.maximum(bend, correction)
            sizes = np.divide(1.0, inverse, dtype=float)
            if self._initiates:
                sizes[self._cracks_at[alive] > finding.at] = 0.0
            logs += log_likelihood(finding, sizes)
        return Fates(self._order[alive], self._lives[alive], logs, self._outside[alive], bend)

    def _between(self, cycles: float, alive: slice) -> tuple[Array, Array]:
        """By a parabola, with its relative distance from the chord. 1/a runs nearly straight even where a runs away."""
        above = int(np.searchsorted(self._nodes, cycles))
        before, start, end = self._nodes[above - 2 : above + 1].tolist()
        first, second, third = self._inverse[above - 2 : above + 1, alive]
        rise, share = third - second, (cycles - start) / (end - start)
        correction = rise - (second - first) * ((end - start) / (start - before))
        correction *= share * (cycles - end) / (end - before)
        inverse = np.minimum(np.maximum(second + share * rise + correction, self._last[alive]), second)
        return inverse, np.abs(correction) / inverse


def _nodes(times: set[float]) -> list[float]:
    """The times themselves, unless a table that spans them is shorter."""
    cells = {math.floor(math.log(cycles, _RATIO)) for cycles in times if cycles >= 1}
    spanning = {_RATIO ** (cell + step) for cell in cells for step in (-2, -1, 0, 1)}
    spanning |= {cycles for cycles in times if cycles < 1}
    return sorted(times if len(times) <= len(spanning) else spanning)


def _grow(model: AssetModel, scores: Array, nodes: list[float], end: float) -> tuple[Array, ...]:
    service = model.service(scores)
    inverse: Array = np.empty((len(nodes), len(scores)), dtype=np.float32)
    previous, since = _inverse_sizes(service, model), 0.0
    for index, cycles in enumerate(nodes):
        model.context.progress(0.0)
        was_running = ~service.state.failed
        state = service.advance(cycles)
        inverse[index] = current = _inverse_sizes(service, model)
        # A path that ends between two nodes goes on straight, so that it interpolates well up to its end.
        ended = np.flatnonzero(was_running & state.failed & (state.cycles > since))
        stretch = np.minimum((cycles - since) / (state.cycles[ended] - since), 1e6)
        inverse[index, ended] = previous[ended] + stretch * (current[ended] - previous[ended])
        previous, since = current, cycles
    model.context.progress(0.0)
    state = service.advance(max(end, since))
    last: Array = _inverse_sizes(service, model).astype(np.float32)
    return inverse, last, state.life, service.cracks_at, service.log_likelihood, state.outside.astype(float)


def _inverse_sizes(service: Service, model: AssetModel) -> Array:
    return model.part.units.size("length") / service.model.body.governing_size(service.state)
