"""Kind `crack_path`: where a crack turns under mixed modes."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, Strict

from beachmark.schemas.base import Count, Fault, Number, Positive, Record, Seed, Spec, Whole
from beachmark.schemas.materials import Material
from beachmark.schemas.mixed_mode import Kinking
from beachmark.schemas.presets import GrowthOrPreset, MaterialOrPreset
from beachmark.schemas.quantities import random_paths
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import InlineTable, Table
from beachmark.schemas.units import Units

Ratio = Annotated[Number, Field(lt=1)]
Vector = Annotated[list[Number], Field(min_length=3, max_length=3)]
Ending = Literal["final_size", "fracture", "arrest", "wandering"]


class PlateBlock(Spec):
    """Cycles of remote stresses that rise and fall together. Each range has the sign of its peak."""

    cycles: Count
    tension_range: Number = 0.0
    """Of σy."""
    shear_range: Number = 0.0
    """Of τxy."""
    transverse_range: Number = 0.0
    """Of σx."""
    ratio: Ratio
    """R: least over greatest load."""

    def faults(self) -> Iterator[Fault]:
        if not (self.tension_range or self.shear_range or self.transverse_range):
            yield "", "This block has no load. Give tension_range, shear_range or transverse_range."


class KinkingPlate(Spec):
    """A through crack, straight at first, in a plate far wider than it."""

    size: Positive
    """The half-length at the start."""
    angle: Annotated[Number, Field(ge=-90, le=90)] = 0.0
    """Of the crack at the start, in degrees anticlockwise from the x axis."""
    final_size: Positive
    """Half the distance between the tips at which to stop."""
    blocks: list[PlateBlock] = Field(min_length=1, max_length=50)
    """Applied in this order, again and again."""
    steps: Annotated[int, Strict(), Field(ge=8, le=120), Whole] = 32
    """About how many straight pieces each half of the path has."""
    compare_criteria: list[Kinking] | None = Field(default=None, max_length=16)
    """For the spread over criteria. By default, every criterion that needs no `shear_ratio`."""
    compare_orders: Annotated[int, Strict(), Field(ge=0, le=50), Whole] = 5
    """For the spread over load orders: how many other orders of the blocks, drawn at random if there are more."""

    def faults(self) -> Iterator[Fault]:
        if not 1.05 * self.size <= self.final_size <= 1000 * self.size:
            yield "final_size", f"Must be from 1.05 to 1000 times the size at the start ({self.size:g})."


class Front(Spec):
    """A three-dimensional crack front, with stress intensities from your own solver."""

    points: Table
    """In order along the front: `x`, `y`, `z`, and the ranges `k_i`, `k_ii` and `k_iii` (the last two may be left
    out). For a crack that is not flat, also its normal at each point: `normal_x`, `normal_y`, `normal_z`."""
    normal: Vector | None = None
    """Of a flat crack. A positive K_II turns the front away from the side that it points to."""
    inside: Vector
    """A point on the crack behind the front, such as its origin, which tells which way is forward."""
    ratio: Ratio
    """R: least over greatest load."""
    cycles: Positive | None = None
    """Block extension: each point grows for this many cycles."""
    median_extension: Positive | None = None
    """Median extension: the point with the median rate grows by this length."""
    smoothing_degree: Annotated[int, Strict(), Field(ge=0, le=10), Whole] | None = None
    """Of a polynomial along the front that is fitted to the extensions, to take out the solver's noise."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("cycles", "median_extension")) != 1:
            yield "cycles", "Give either cycles or median_extension."
        if self.normal is not None and not any(self.normal):
            yield "normal", "Must not be zero."


class PathPoint(Record):
    """The tip that starts at positive x. The other is its mirror image through the centre."""

    x: float
    y: float
    cycles: float
    block: int
    """Which of the request's blocks is being applied, counted from 0. The values below are under it."""
    delta_k_i: float
    delta_k_ii: float
    delta_k: float
    """The equivalent range."""
    kink_angle: float
    """In degrees, anticlockwise from the direction of the tip."""


class CrackPath(Record):
    mixed_mode: Kinking
    order: list[int]
    """The request's blocks that it grew under, counted from 0."""
    ending: Ending
    """`wandering`: it took three times the planned steps without reaching the final size."""
    cycles: float | None
    """To the final size or to fracture; null for any other ending."""
    final_size: float
    angle: float
    """Of the line between the tips at the end, in degrees from the x axis."""
    points: list[PathPoint]


class PathSpread(Record):
    """Over some other paths and the main one."""

    least_angle: float
    greatest_angle: float
    least_cycles: float | None
    """Null if no path ends in failure."""
    greatest_cycles: float | None
    """Null if some path does not."""
    paths: list[CrackPath]
    """The other paths."""


class EquivalentPlanar(Record):
    """A straight crack along the line between the final tips."""

    angle: float
    cycles: float | None
    cycles_error: float | None
    """Relative to the kinked crack's cycles. Above 0, the straight crack lasts longer, which is unsafe."""
    mean_delta_k_error: float
    """Of the relative error's magnitude in the equivalent range, at equal distances between the tips."""
    greatest_delta_k_error: float
    delta_k: list[float]
    """The straight crack's equivalent range for each point of the path."""


class PlateResult(Record):
    path: CrackPath
    step_error: float | None
    """The relative change in the cycles when the steps are twice as long."""
    criteria: PathSpread
    orders: PathSpread
    bounds: PathSpread
    """The paths under the two blocks, each alone, that turn the crack the least and the most."""
    equivalent_planar: EquivalentPlanar


class FrontResult(Record):
    cycles: float
    """That this extension takes."""
    next_front: InlineTable
    """`x`, `y`, `z`, `normal_x`, `normal_y`, `normal_z`: add the new stress intensities, and it is the next request."""
    delta_k: list[float]
    """The equivalent range at each point of the given front."""
    kink_angles: list[float]
    """In degrees, positive towards the normal."""
    extensions: list[float]


class CrackPathResult(Result):
    kind: Literal["crack_path"] = "crack_path"
    units: Units
    plate: PlateResult | None = None
    front: FrontResult | None = None


class CrackPathRequest(Request[CrackPathResult]):
    """The path of a kinking crack in a plate, or the next position of a three-dimensional front."""

    result_type = CrackPathResult
    kind: Literal["crack_path"] = "crack_path"
    units: Units
    growth: GrowthOrPreset
    mixed_mode: Kinking = Kinking(criterion="maximum_tangential_stress")
    material: MaterialOrPreset = Material()
    """With a `toughness`, growth ends where the equivalent Kmax reaches it."""
    plate: KinkingPlate | None = None
    front: Front | None = None
    seed: Seed | None = None
    """For the load orders that are compared."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("plate", "front")) != 1:
            yield "plate", "Give either a plate or a front."
        for path in random_paths(self):
            yield path, "A crack path takes fixed inputs. Give a number."
        if self.growth.law in ("master_curve", "coalescence"):
            yield "growth.law", "A crack path needs one law that gives a rate for a ΔK, such as 'paris' or 'table'."
        if self.growth.scatter is not None:
            yield "growth.scatter", "A crack path takes fixed inputs. Leave this out."
        if self.growth.needs_toughness() and self.material.toughness is None:
            yield "material.toughness", "This growth law accelerates towards the toughness. Give it."
        if self.front is not None and self.seed is not None:
            yield "seed", "Nothing about a front is drawn at random. Leave this out."
