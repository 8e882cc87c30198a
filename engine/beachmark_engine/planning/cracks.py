"""The cracks of a batch of parts: the one that each has now, and those that follow a find."""

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np

from beachmark.schemas.findings import Repaired
from beachmark.schemas.random_part import RENEWED, RandomPart
from beachmark.schemas.schedules import AREA_FACTORS, Technique
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.fracture.frame import CRITICAL_SIZE
from beachmark_engine.parts.limit_state import LimitState
from beachmark_engine.parts.service import Service, log_likelihood
from beachmark_engine.probability.detection import log_miss
from beachmark_engine.values import Values

WINDOW = 1 / 24
"""The rate at the end of an interval comes from the failures within this share of it on either side."""
_SUCCESSOR = "on_find"
"""The inputs and latent scores of the crack that follows a find lie under this path."""


class Path(Protocol):
    """One crack in each part, as it would grow if nothing ever found it."""

    lives: Array
    """Counted from new; infinite beyond the end of service and its window."""

    def missed(self, cycles: float, technique: int) -> Array:
        """1 − POD. Ask in order of time."""


class Paths(Protocol):
    flawed: Array
    flawless: Array
    """Each sample's weight as a part with a flaw and without one, the findings included."""

    def first(self) -> Path: ...

    def successors(self, cycles: float, number: int) -> tuple[Path, Path]:
        """Of the find at that inspection: the sample's own, which is drawn to fail often, and a plain draw."""


@dataclass(frozen=True)
class Setting:
    part: RandomPart
    end: float
    techniques: Sequence[Technique | None]
    """None for one that does not reach this part."""
    action: str
    adjust: Callable[[Values], Values] = lambda values: values
    """Changes the inputs once they are drawn."""

    @property
    def start(self) -> float:
        return self.part.inspections[-1].at if self.part.inspections else 0.0

    @property
    def reach(self) -> float:
        return self.end + WINDOW * (self.end - self.start)


class Crack(Service):
    def fork(self) -> Self:
        twin = copy.copy(self)
        twin.state, twin._stretches = self.state.copy(), list(self._stretches)
        return twin

    def successor(self, cycles: float, action: str, drawn: Values) -> Self:
        """The crack that follows a find, whose own inputs are those of `drawn`."""
        twin = copy.copy(self)
        twin.now = cycles
        own = {name: scores for name, scores in drawn.latent.items() if name.startswith(_SUCCESSOR)}
        values = replace(self.values, latent={**self.values.latent, **own})
        if action == "repair":
            values = replace(values, by_path={**values.by_path, "crack.size": drawn[f"{_SUCCESSOR}.size"]})
        else:
            values = self._population.renewed(values, RENEWED, _SUCCESSOR)
        twin._start(values, _SUCCESSOR, initiates=action == "replace")
        return twin

    @property
    def areas(self) -> Array:
        """In the request's unit. An embedded crack that has broken out is half an ellipse."""
        factor = np.where(self.state.memory.get("surfaced", 0) > 0, 0.5, AREA_FACTORS[self._part.geometry.type])
        areas = math.pi * factor * self.state.sizes[:, 0] * self.state.sizes[:, 1]
        return np.where(self.cracks_at > self.now, 0.0, areas / self._part.units.size("length") ** 2)


class GrownPath:
    def __init__(self, crack: Crack, setting: Setting, *, finds: bool = True, failures: bool = True) -> None:
        """One that counts no failures learns its lives only as far as it is asked for a miss."""
        self._crack, self._techniques, self._looked_ahead = crack.fork(), setting.techniques, failures
        self.lives = crack.fork().advance(setting.reach).life if failures else crack.state.life
        if not finds:
            self._crack.state.mode[np.isinf(self.lives)] = CRITICAL_SIZE  # which spares growing them again

    def missed(self, cycles: float, technique: int) -> Array:
        used = self._techniques[technique]
        if used is None:
            return np.ones(len(self.lives))
        if cycles > self._crack.now:
            state = self._crack.advance(cycles)
            self.lives = self.lives if self._looked_ahead else state.life
        sizes = self._crack.areas if used.pod_over == "area" else self._crack.sizes
        return np.where(sizes > 0, np.exp(log_miss(used.pod, sizes)), 1.0)


class PartModel(LimitState):
    """As a limit state it is the failure of the first crack without inspections, or of its successor."""

    def __init__(self, setting: Setting, context: Context, tolerance: float) -> None:
        super().__init__(setting.part, setting.reach, context, tolerance)
        self.setting, self.horizon, self._of_successor = setting, setting.end, False
        if setting.action != "retire":
            self.population.discover(lambda values: self.crack(values).successor(setting.start, setting.action, values))
        self.typical_values = setting.adjust(self.typical_values)
        self.typical_model = Crack(self.part, self.population, self.typical_values, tolerance).model
        latent = [
            range(at.start, at.stop) for name, at in self.population.latent.items() if name.startswith(_SUCCESSOR)
        ]
        inputs = [index for index, name in enumerate(self.population.joint.names) if name.startswith(_SUCCESSOR)]
        self.successor_columns = inputs + [column for columns in latent for column in columns]

    def of_successor(self) -> Self:
        twin = copy.copy(self)
        twin._of_successor = True
        return twin

    def crack(self, values: Values) -> Crack:
        crack = Crack(self.part, self.population, self.setting.adjust(values), self.tolerance)
        crack.observe_findings()
        return crack

    def service(self, scores: Array) -> Crack:
        values = self.population.values(scores)
        crack = self.crack(values)
        return crack.successor(self.setting.start, self.setting.action, values) if self._of_successor else crack

    def priors(self) -> tuple[float, float]:
        """The weights of a part with a flaw and of one without; the second holds the findings' likelihood."""
        flawed, findings = self.part.crack.probability, self.part.inspections
        if flawed == 1 or any(isinstance(finding, Repaired) for finding in findings):
            return 1.0, 0.0
        return flawed, (1 - flawed) * math.exp(sum(float(log_likelihood(one, np.zeros(1))[0]) for one in findings))


class GrownPaths:
    """Every crack is grown from its own start, under the part's own load history."""

    def __init__(self, model: PartModel, scores: Array, weights: Array, generator: np.random.Generator) -> None:
        self._model, self._scores, self._generator = model, scores, generator
        self._values = model.population.values(scores)
        self._crack = model.crack(self._values)
        flawed, flawless = model.priors()
        self.flawed, self.flawless = flawed * weights * np.exp(self._crack.log_likelihood), flawless * weights

    def first(self) -> Path:
        return GrownPath(self._crack, self._model.setting)

    def successors(self, cycles: float, number: int) -> tuple[Path, Path]:
        setting, columns, scores = self._model.setting, self._model.successor_columns, self._scores.copy()
        scores[:, columns] = self._generator.standard_normal((len(scores), len(columns)))
        own, plain = (
            self._crack.successor(cycles, setting.action, drawn)
            for drawn in (self._values, self._model.population.values(scores))
        )
        return GrownPath(own, setting, finds=False), GrownPath(plain, setting, failures=False)
