"""A mix of missions."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from beachmark.schemas.base import Fault, NonNegative, Positive, Probability, Spec
from beachmark.schemas.loads.counted import DrawnLoad
from beachmark.schemas.tables import Table

_ROUNDING = 1e-6


class Mission(Spec):
    """One flight, trip or shift: `levels` as in a `spectrum` load, or a `history` as in a `history` load."""

    name: str | None = Field(default=None, max_length=100)
    probability: Probability | None = None
    """That a flight is this mission. With `switching` it is optional, and holds for the first flight only."""
    levels: Table | None = None
    history: Table | None = None
    column: str | None = None
    gate: NonNegative = 0.0
    hours: Positive | None = None
    """How long it lasts. Given for every mission, it lets a life be given and reported in hours."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("levels", "history")) != 1:
            yield "", "Give either `levels` or `history`."
        for name in ("column", "gate"):
            if self.history is None and getattr(self, name):
                yield name, "This belongs to a `history`. Leave it out."


class MissionsLoad(DrawnLoad):
    """Each flight is one of several missions, drawn at random."""

    type: Literal["missions"] = "missions"
    missions: list[Mission] = Field(min_length=1, max_length=64)
    switching: list[list[Probability]] | None = None
    """Row i, column j: the probability that mission j follows mission i. Without it, flights are independent."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        probabilities = [mission.probability for mission in self.missions]
        if self.switching is None or any(probability is not None for probability in probabilities):
            yield from self._all_or_none("probability", "Give every mission one, or none and `switching`.")
            if None not in probabilities and abs((total := sum(filter(None, probabilities))) - 1) > _ROUNDING:
                yield "missions", f"Their probabilities sum to {total:.7g}. They must sum to 1."
        if any(mission.hours for mission in self.missions):
            yield from self._all_or_none("hours", "Give every mission its hours, or none.")
            if self.cycles_per_hour is not None:
                yield "cycles_per_hour", "It follows from the missions' hours. Leave it out."
        if self.cycles_per_flight is not None:
            yield "cycles_per_flight", "A flight is one mission, so this follows from the missions. Leave it out."
        if self.switching is not None:
            yield from _switching_faults(self.switching, len(self.missions))

    def _all_or_none(self, name: str, advice: str) -> Iterator[Fault]:
        return ((f"missions.{index}.{name}", advice) for index, one in enumerate(self.missions) if not one.given(name))


def _switching_faults(switching: list[list[float]], count: int) -> Iterator[Fault]:
    if len(switching) != count or any(len(row) != count for row in switching):
        yield "switching", f"Give {count} rows of {count} probabilities, in the order of the missions."
        return
    for index, row in enumerate(switching):
        if abs(sum(row) - 1) > _ROUNDING:
            yield f"switching.{index}", f"This row sums to {sum(row):.7g}. It must sum to 1."
    reached = [{later for later, probability in enumerate(row) if probability} for row in switching]
    for via in range(count):
        reached = [known | reached[via] if via in known else known for known in reached]
    for index, known in enumerate(reached):
        if missed := set(range(count)) - known:
            yield f"switching.{index}", f"Mission {min(missed)} can never follow this one. Each must be able to recur."
            return
