"""The inputs of a batch of samples, as the builders of a model read them."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np

from beachmark.schemas.units import Units
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context

Value = float | Array
"""One number for all samples, or one for each."""
Made = TypeVar("Made")


@dataclass
class Study:
    """What all batches of one analysis share."""

    units: Units
    context: Context
    horizon: float = math.inf
    """The cycles up to which a random history must be drawn."""
    waking_cycles: float | None = None
    """In which the typical flaw doubles just above the threshold. The first model sets it; blocks must resolve it."""
    now: float = 0.0
    """The cycles of the last finding. Blocks must resolve what follows it."""
    read: set[str] = field(default_factory=set)
    """The inputs that some builder asked for."""
    latent: dict[str, int] = field(default_factory=dict)
    """The standard normal scores that builders asked for, by name, with their number."""
    histories: dict[str, float] = field(default_factory=dict)
    """For those that drive an autoregression, its correlation from one step to the next. It helps estimators aim."""
    made: dict[Hashable, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Values:
    """By path and in the engine's units: m, MPa, MPa·√m and m/cycle."""

    study: Study
    count: int
    by_path: Mapping[str, Value]
    latent: Mapping[str, Array] = field(default_factory=dict)
    prefix: str = ""

    def path(self, name: str = "") -> str:
        return f"{self.prefix}.{name}" if self.prefix and name else self.prefix or name

    def at(self, name: str) -> "Values":
        """The same, seen from a part of the request."""
        return Values(self.study, self.count, self.by_path, self.latent, self.path(name))

    @property
    def root(self) -> "Values":
        return replace(self, prefix="")

    def __getitem__(self, name: str) -> Value:
        self.study.read.add(path := self.path(name))
        return self.by_path[path]

    def get(self, name: str, default: Value) -> Value:
        return self[name] if self.path(name) in self.by_path else default

    def scores(self, name: str, number: int) -> Array:
        """Independent standard normal scores, samples × number, for randomness that is no single input.

        Every estimator draws them with the inputs, and reports them as one variable of this name.
        They are zero where nothing is drawn.
        """
        self.study.latent[self.path(name)] = number
        drawn = self.latent.get(self.path(name))
        return np.zeros((self.count, number)) if drawn is None else drawn

    def once(self, key: Hashable, make: Callable[[], Made]) -> Made:
        """For a table that does not depend on the samples."""
        if (self.prefix, key) not in self.study.made:
            self.study.made[self.prefix, key] = make()
        return cast(Made, self.study.made[self.prefix, key])
