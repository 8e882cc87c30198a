"""Times that a request gives in other units than cycles."""

from collections.abc import Iterable, Sequence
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


def refuse(faults: Iterable[Fault]) -> None:
    for field, message in faults:
        raise InputError(field, message)


class Clock:
    def __init__(self, request: Scheduled, of_load: dict[str, float]) -> None:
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
        return time if isinstance(time, float) else time.value * self.unit(time.unit, f"{field}.unit")

    def schedule(self, planned: Sequence[Planned], techniques: Sequence[Technique], start: float) -> Schedule:
        times = [self.cycles(one.at, f"schedule.{index}.at") for index, one in enumerate(planned)]
        # The end of service in one unit may round to just beyond it in another.
        times = [self.end if abs(time / self.end - 1) < 1e-12 else time for time in times]
        refuse(time_faults(times, start, self.end))
        names = [technique.name for technique in techniques]
        return tuple((time, names.index(one.technique or names[0])) for time, one in zip(times, planned, strict=True))
