"""A batch of parts on its way through service: changes of load, findings, repairs and replacements."""

from dataclasses import replace

import numpy as np

from beachmark.schemas.findings import Detected, FindingSpec, Measured, NoDetection, Repaired, Replaced
from beachmark.schemas.random_part import RENEWED, RandomPart
from beachmark_engine.arrays import Array
from beachmark_engine.fracture.model import Model
from beachmark_engine.fracture.state import FOREVER, State
from beachmark_engine.initiation.total_life import crack_onset
from beachmark_engine.loading.models import loads
from beachmark_engine.parts.assembly import build_model
from beachmark_engine.parts.population import Population
from beachmark_engine.probability.detection import log_miss
from beachmark_engine.values import Value, Values


class Service:
    def __init__(self, part: RandomPart, population: Population, values: Values, tolerance: float) -> None:
        self._part, self._population, self._tolerance = part, population, tolerance
        self.now = 0.0
        self.log_likelihood = np.zeros(values.count)
        """Of the findings so far, each scaled to be 1 at best."""
        self._start(values, "", initiates=True)

    def _start(self, values: Values, name: str, *, initiates: bool) -> None:
        """With a new flaw, whose random peaks come from the latent scores `name`."""
        if name and (peaks := [path for path in values.study.latent if path.endswith("load.peaks")]):
            fresh = values.scores(f"{name}.new_peaks", len(peaks))
            values = replace(
                values, latent={**values.latent, **{path: fresh[:, [at]] for at, path in enumerate(peaks)}}
            )
        self.values, self._started = values, self.now
        self.model: Model = build_model(self._part, values, self._tolerance)
        self._stretches = [
            (stretch.until, self._under(stretch.load, f"usage.{index}.load"))
            for index, stretch in enumerate(self._part.usage)
        ]
        self._stretches = [(end, model) for end, model in [*self._stretches, (np.inf, self.model)] if end > self.now]
        self.state: State = self._stretches[0][1].start()
        self.state.cycles += self.now
        if initiates and self._part.initiation:
            onset = crack_onset(self._part.initiation, self._part, values.at("initiation"))
            self.state.cycles += onset.cycles
            self.state.drive[:] = onset.drive
        self.cracks_at = self.state.cycles.copy()

    def _under(self, load: object, path: str) -> Model:
        part = self._part.model_copy(update={"load": load})
        return replace(self.model, loading=loads.build(load, self.values.at(path), self.model.law, part))

    def advance(self, until: float = FOREVER) -> State:
        while self._stretches[0][0] < until:
            end, model = self._stretches.pop(0)
            model.advance(self.state, end)
            following = self._stretches[0][1]
            # Each load has its own endurance, and an exponential one keeps no memory.
            self.state.hazard[:] = 0
            self.state.memory |= {name: following.each(value) for name, value in following.loading.memory.items()}
        self.now = until
        return self._stretches[0][1].advance(self.state, until)

    @property
    def sizes(self) -> Array:
        """As an inspection would meet them now, in the request's unit."""
        sizes = self.model.body.governing_size(self.state) / self._part.units.size("length")
        return np.where(self.cracks_at > self.now, 0.0, sizes)

    def observe_findings(self) -> None:
        for index, finding in enumerate(self._part.inspections):
            # A flaw that has met no cycle yet has not shown that it survives one.
            failed = finding.at > self._started and self.advance(finding.at).failed
            self.log_likelihood += np.where(failed, -np.inf, log_likelihood(finding, self.sizes))
            name = f"inspections.{index}"
            if isinstance(finding, Repaired):
                flaw: dict[str, Value] = {"crack.size": self.values[f"{name}.size"]}
                self._start(replace(self.values, by_path={**self.values.by_path, **flaw}), name, initiates=False)
            elif isinstance(finding, Replaced):
                self._start(self._population.renewed(self.values, RENEWED, name), name, initiates=True)


def log_likelihood(finding: FindingSpec, sizes: Array) -> Array:
    """A size of 0 is no crack."""
    match finding:
        case NoDetection():  # the chance of no false call is the same whatever the size
            return log_miss(finding.pod, sizes)
        case Detected():
            return _log_complement(log_miss(finding.pod, sizes) + np.log1p(-finding.false_call_rate))
        case Measured():
            error = (finding.size - finding.sizing_bias - finding.sizing_slope * sizes) / finding.sizing_std
            found = _log_complement(log_miss(finding.pod, sizes)) if finding.pod else np.where(sizes > 0, 0, -np.inf)
            return found - 0.5 * error**2
    return np.zeros(len(sizes))


def _log_complement(log_probability: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(-np.expm1(log_probability))


def flaw_probability(part: RandomPart, evidence: float) -> float:
    """That the part has a flaw, given the findings; `evidence` is their likelihood if it has."""
    prior = part.crack.probability
    if prior in (0, 1) or any(isinstance(finding, Repaired) for finding in part.inspections):
        return 1.0 if prior else 0.0
    flawless = float(np.exp(sum(log_likelihood(finding, np.zeros(1))[0] for finding in part.inspections)))
    return prior * evidence / (prior * evidence + (1 - prior) * flawless)
