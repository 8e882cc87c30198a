"""Times that a request gives in other units than cycles."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from beachmark.schemas.base import Fault
from beachmark.schemas.random_part import RandomPart
from beachmark.schemas.schedules import Planned, Scheduled, Technique, Time, time_faults
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.parts.durations import cycles_per
from beachmark_engine.parts.limit_state import LimitState

Schedule = tuple[tuple[float, int], ...]
"""Each inspection's cycles, and the index of its technique."""

_ADVICE = {"blocks": "Give cycles.", "years": "Give cycles_per_year."}


def load_units(part: RandomPart, context: Context) -> dict[str, float]:
    as_new = part.model_copy(update={"inspections": [], "usage": [], "correlations": []})
    return cycles_per(part, LimitState(as_new, 1.0, replace(context, warnings=[])).typical_model)


def changing_units(part: RandomPart, own: Mapping[str, float], context: Context) -> dict[str, str]:
    """Those of the load's `own` units that a stretch of `usage` defines otherwise, with why they cannot tell a time."""
    changing = {}
    for index, stretch in enumerate(part.usage):
        try:
            earlier = load_units(part.model_copy(update={"load": stretch.load}), context)
        except InputError as error:
            field = f"usage.{index}.{error.field}" if error.field.startswith("load") else error.field
            raise InputError(field, error.message) from None
        for unit in own.keys() & earlier.keys():
            if not math.isclose(own[unit], earlier[unit], rel_tol=1e-6):
                sizes = f"{earlier[unit]:g} cycles under usage.{index}, and {own[unit]:g} under load"
                changing[unit] = f"One of the {unit} has {sizes}. Give this time in cycles."
    return changing


def refuse(faults: Iterable[Fault]) -> None:
    for field, message in faults:
        raise InputError(field, message)


class Clock:
    def __init__(
        self, request: Scheduled, of_load: dict[str, float], changing: Mapping[str, str] | None = None
    ) -> None:
        self.changing = changing or {}
        self.cycles_per = of_load | ({"years": request.cycles_per_year} if request.cycles_per_year else {})
        life = request.cycles or request.duration
        assert life is not None
        self.end = self.cycles(life, "duration")

    def unit(self, name: str, field: str) -> float:
        if name != "cycles" and name not in self.cycles_per:
            advice = _ADVICE.get(name, f"Give load.cycles_per_{name[:-1]}.")
            raise InputError(field, f"Nothing says how many cycles the {name} have. {advice}")
        return self.cycles_per.get(name, 1.0)

    def cycles(self, time: Time, field: str) -> float:
        if isinstance(time, float):
            return time
        if time.unit in self.changing:
            raise InputError(f"{field}.unit", self.changing[time.unit])
        return time.value * self.unit(time.unit, f"{field}.unit")

    def times(self, cycles: float) -> dict[str, float]:
        """Since new, in each unit that has kept its size."""
        return {unit: cycles / size for unit, size in self.cycles_per.items() if unit not in self.changing}

    def schedule(self, planned: Sequence[Planned], techniques: Sequence[Technique], start: float) -> Schedule:
        times = [self.cycles(one.at, f"schedule.{index}.at") for index, one in enumerate(planned)]
        # The end of service in one unit may round to just beyond it in another.
        times = [self.end if abs(time / self.end - 1) < 1e-12 else time for time in times]
        refuse(time_faults(times, start, self.end))
        names = [technique.name for technique in techniques]
        return tuple((time, names.index(one.technique or names[0])) for time, one in zip(times, planned, strict=True))
