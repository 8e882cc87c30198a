"""A material's properties, and what a named preset holds."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Record, Spec
from beachmark.schemas.growth import Growth
from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.quantities import Quantity, Scalar, Stress, Threshold, Toughness
from beachmark.schemas.units import Units

PresetName = Literal[
    "steel_e355",
    "steel_api_5l_b",
    "steel_welded_air",
    "aluminium_2024_t3",
    "aluminium_7075_t6",
    "titanium_rotor",
]


class Material(Spec):
    preset: PresetName | None = None
    """Fills in the properties that are left out, in the request's units. `GET /v1/materials` lists them."""
    toughness: Toughness | None = None
    yield_strength: Stress | None = None
    tensile_strength: Stress | None = None
    elastic_modulus: Stress | None = None
    poisson_ratio: Annotated[Scalar, Quantity(lower=-1, upper=0.5, includes_upper=True)] | None = None

    def faults(self) -> Iterator[Fault]:
        yields, breaks = self.yield_strength, self.tensile_strength
        if isinstance(yields, float) and isinstance(breaks, float) and breaks < yields:
            yield "tensile_strength", f"Must be at least the yield strength ({yields:g})."


class PresetLaw(LawSpec):
    """The growth law of a preset, in the request's units. Its constants are fixed numbers, without scatter."""

    law: Literal["preset"] = "preset"
    name: PresetName
    threshold: Threshold | None = None
    """In place of the preset's."""


class MaterialPreset(Record):
    name: str
    description: str
    source: str
    limits: str
    """Where the values hold, and what the source does not give."""
    units: Units
    material: Material
    growth: Growth | None
    """Null where the source has no growth law."""


class MaterialList(Record):
    materials: list[MaterialPreset] = Field(default_factory=list)
