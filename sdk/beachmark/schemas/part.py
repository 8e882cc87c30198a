"""A cracked part: its geometry, flaw, material, load, and what counts as failure."""

from collections.abc import Iterator
from typing import Literal

from beachmark.schemas.base import Fault, Flag, Spec
from beachmark.schemas.component import Component
from beachmark.schemas.crack import Crack
from beachmark.schemas.geometry import Geometry
from beachmark.schemas.loads import Load
from beachmark.schemas.materials import Material
from beachmark.schemas.presets import GrowthOrPreset, MaterialOrPreset
from beachmark.schemas.quantities import Length
from beachmark.schemas.units import Units

_MATERIAL_NEEDED = {
    "none": (),
    "toughness": ("toughness",),
    "fad": ("toughness", "yield_strength", "tensile_strength", "elastic_modulus"),
}


class Failure(Component):
    critical_size: Length | None = None
    """The size that counts as failure, such as a leak. By default, the one that cuts through the part."""
    fracture: Literal["none", "toughness", "fad"] = "none"
    """`toughness`: Kmax reaches it. `fad`: the failure assessment diagram, with plastic collapse."""
    propagation: Flag = False
    """Any growth at all is failure: the screening criterion of Altamura 5.4.2."""

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        for name in _MATERIAL_NEEDED[self.fracture]:
            if getattr(part.material, name) is None:
                yield f"material.{name}", f"failure.fracture '{self.fracture}' needs this. Give it."


class CrackedPart(Spec):
    units: Units
    geometry: Geometry
    crack: Crack
    growth: GrowthOrPreset
    load: Load
    material: MaterialOrPreset = Material()
    failure: Failure = Failure()

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        for _, component in self:
            if isinstance(component, Component):
                yield from component.faults_in(self)
