"""Cited material presets."""

from fastapi import APIRouter

from beachmark.schemas.field_errors import field_error
from beachmark.schemas.materials import MaterialList
from beachmark.schemas.presets import presets
from beachmark.schemas.units import LengthUnit, RateUnit, SifUnit, StressUnit, Units
from beachmark_service.problems import documented, invalid

router = APIRouter(prefix="/v1/materials", tags=["materials"])


@router.get("", responses=documented(422))
def list_materials(
    length: LengthUnit | None = None,
    stress: StressUnit | None = None,
    sif: SifUnit | None = None,
    rate: RateUnit | None = None,
) -> MaterialList:
    """The presets that a request can name: in the four units given, or with none, each in those of its source."""
    given = {"length": length, "stress": stress, "sif": sif, "rate": rate}
    missing = [name for name, unit in given.items() if unit is None]
    if 0 < len(missing) < len(given):
        raise invalid([field_error([name], "missing", "Give all four units, or none.") for name in missing])
    return MaterialList(materials=list(presets(None if missing else Units.model_validate(given)).values()))
