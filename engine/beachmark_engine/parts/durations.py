"""Lives in other units than cycles."""

from beachmark.schemas.part import CrackedPart
from beachmark_engine.fracture.model import Model


def cycles_per(part: CrackedPart, model: Model) -> dict[str, float]:
    stated = {"hours": part.load.cycles_per_hour, "flights": part.load.cycles_per_flight}
    return {**model.loading.cycles_per, **{unit: cycles for unit, cycles in stated.items() if cycles}}
