"""Crack initiation: a material's fatigue field, a part's mesh, and the two as a stage of total life."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Literal, get_args

from pydantic import Field

from beachmark.schemas.base import Fault, Number, Positive, Spec
from beachmark.schemas.component import Component
from beachmark.schemas.tables import Table
from beachmark.schemas.units import UNIT_SIZES, StressUnit

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

SizeUnit = Literal["specimen", "m", "cm", "mm", "in", "m^2", "cm^2", "mm^2", "in^2", "m^3", "cm^3", "mm^3", "in^3"]
ParameterUnit = Literal[StressUnit, "strain", "percent", "microstrain", "none"]
DamageParameter = Literal["stress", "strain", "swt", "other"]
OpenProbability = Annotated[Number, Field(ge=1e-30, lt=1)]
LoadExponent = Annotated[Number, Field(ge=0.1, le=10)]

_STRAINS = {"strain": 1.0, "percent": 1e-2, "microstrain": 1e-6}
_MEASURES = ("a number of specimens", "a length", "an area", "a volume")


def size_dimension(unit: SizeUnit) -> int:
    """1 for a length, 2 for an area, 3 for a volume, and 0 for a number of specimens."""
    return 0 if unit == "specimen" else int(unit.partition("^")[2] or 1)


def size_in_si(unit: SizeUnit) -> float:
    return UNIT_SIZES.get(unit.partition("^")[0], 1.0) ** size_dimension(unit)


def parameter_factor(unit: ParameterUnit, wanted: ParameterUnit) -> float | None:
    """One `unit` in `wanted`; None where they measure different things."""
    for sizes in (_STRAINS, UNIT_SIZES, {"none": 1.0}):
        if unit in sizes and wanted in sizes:
            return sizes[unit] / sizes[wanted]
    return None


class Size(Spec):
    """A length, a surface area or a volume. `specimen` counts test specimens whose size is not known."""

    value: Positive
    unit: SizeUnit

    def in_unit(self, unit: SizeUnit) -> float:
        return self.value * size_in_si(self.unit) / size_in_si(unit)


class FieldBasis(Spec):
    """What a fatigue field is a field of."""

    parameter: DamageParameter = "stress"
    """The damage parameter GP. Ranges and amplitudes both serve, if tests and part use the same."""
    parameter_unit: ParameterUnit
    reference_size: Size
    """The size that, loaded uniformly, the field describes."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        units = {"stress": (*get_args(StressUnit), "none"), "strain": tuple(_STRAINS)}.get(self.parameter)
        if units and self.parameter_unit not in units:
            yield "parameter_unit", f"For a {self.parameter}, give one of: {', '.join(units)}."

    def size_faults(self, unit: SizeUnit, path: str) -> Iterator[Fault]:
        given, wanted = (_MEASURES[size_dimension(name)] for name in (unit, self.reference_size.unit))
        if given != wanted:
            yield path, f"This is {given}, but the reference size is {wanted}. Give {wanted}."

    def exponent_faults(self, exponent: float | None, path: str) -> Iterator[Fault]:
        if exponent is None and self.parameter in ("swt", "other"):
            yield path, "Say how the parameter grows with an elastic load: 2 for σmax·εa, and 1 for its square root."


class FatigueField(FieldBasis):
    """The Castillo–Canteli field: P = 1 − exp(−((V − λ)/δ)^β) with V = (ln GP − C)(ln N − B). `sn_fit` returns one."""

    log_threshold_cycles: Annotated[Number, Field(ge=-1e4, le=34)]
    """B: no crack starts before exp(B) cycles."""
    log_endurance_limit: Annotated[Number, Field(ge=-500, le=100)]
    """C: no crack starts below a parameter of exp(C)."""
    location: Annotated[Number, Field(ge=0, le=1e7)]
    """λ: no crack starts below this V."""
    scale: Annotated[Number, Field(ge=1e-9, le=1e9)]
    """δ, at the reference size."""
    shape: Annotated[Number, Field(ge=0.5, le=100)]
    """β."""
    tested_range: tuple[Positive, Positive] | None = None
    """The least and greatest parameter at which a specimen failed. Beyond them, results carry a warning."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.tested_range and self.tested_range[0] > self.tested_range[1]:
            yield "tested_range", "Give the least value first."


class MeshLevel(Spec):
    """One result of the stress analysis."""

    load: Positive
    """The load range that was applied, in the unit of the request's loads."""
    column: str = Field("parameter", min_length=1, max_length=200)
    """The column of the table, or the cell or point array of the mesh file, with the damage parameter."""


class Mesh(Spec):
    """The damage parameter over a part or a specimen."""

    elements: Table
    """A row for each element, with `size` and each level's column; or an uploaded mesh file, which gives the sizes."""
    size_unit: SizeUnit
    """For a mesh file, it gives the unit of the coordinates, and chooses between lines, the surface and the volume."""
    levels: list[MeshLevel] = Field(min_length=1, max_length=50)
    """By rising load. One is enough for an elastic part."""
    parameter_unit: ParameterUnit | None = None
    """By default, that of the field."""
    load_exponent: LoadExponent | None = None
    """While the part is elastic, the parameter grows as this power of the load. 1 by default for stress and strain."""
    copies: Annotated[Number, Field(ge=1e-6, le=1e12)] = 1.0
    """How often the mesh occurs in the part: 8 for a model of one eighth."""

    def faults(self) -> Iterator[Fault]:
        for index, (lower, higher) in enumerate(pairwise(self.levels), start=1):
            if higher.load <= lower.load:
                yield f"levels.{index}.load", f"Must be above the level before it ({lower.load:g})."
            if any(higher.column == level.column for level in self.levels[:index]):
                yield f"levels.{index}.column", "Another level reads this column. Name this level's own."

    def faults_with(self, basis: FieldBasis, path: str) -> Iterator[Fault]:
        yield from basis.size_faults(self.size_unit, f"{path}.size_unit")
        yield from basis.exponent_faults(self.load_exponent, f"{path}.load_exponent")
        if self.parameter_unit and parameter_factor(self.parameter_unit, basis.parameter_unit) is None:
            yield f"{path}.parameter_unit", f"This cannot be converted to the field's unit, '{basis.parameter_unit}'."


class Initiation(Component):
    """The random cycles before a crack of `crack.size` exists and starts to grow."""

    field: FatigueField
    mesh: Mesh | None = None
    """The loads of its levels are values of `load.range`."""
    equivalent_size: Size | None = None
    """In place of a mesh: the size over which the parameter is uniform."""
    parameter_per_load: Positive | None = None
    """With `equivalent_size`: the parameter, in the field's unit, under a `load.range` of 1 in the request's unit."""
    load_exponent: LoadExponent | None = None
    """With `equivalent_size`: the parameter grows as this power of the load. 1 by default for stress and strain."""

    def faults(self) -> Iterator[Fault]:
        if self.mesh is not None:
            yield from self.mesh.faults_with(self.field, "mesh")
            for name in sorted(self.given("equivalent_size", "parameter_per_load", "load_exponent")):
                yield name, "The mesh already says this. Leave one of them out."
        elif self.equivalent_size is None:
            yield "mesh", "Give a mesh, or equivalent_size and parameter_per_load."
        else:
            yield from self.field.size_faults(self.equivalent_size.unit, "equivalent_size.unit")
            yield from self.field.exponent_faults(self.load_exponent, "load_exponent")
            if self.parameter_per_load is None:
                yield "parameter_per_load", "Give the parameter under a load range of 1, such as a notch factor."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        if part.load.type != "constant":
            yield "load.type", "Initiation before growth needs a 'constant' load; its range and scale may be random."
