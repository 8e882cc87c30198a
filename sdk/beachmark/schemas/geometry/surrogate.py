"""Stress intensity from a surrogate of finite-element results. Kind `sif_surrogate` fits one."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Flag, Number, Positive, Spec
from beachmark.schemas.geometry.base import GeometrySpec
from beachmark.schemas.loads.multiaxial import MOST_CHANNELS, ChannelName, MultiaxialLoad
from beachmark.schemas.mixed_mode import MixedMode
from beachmark.schemas.quantities import Factor, Length, Scalar, SignedFactor
from beachmark.schemas.units import LengthUnit

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

Mode = Literal["k_i", "k_ii", "k_iii"]
MOST_RUNS = 1000
"""At one tip."""


class ChannelKernel(Spec):
    """The Gaussian process of K/√(πa) for a unit load of one channel. Lists go by size, then aspect ratio."""

    mean: Number
    std: Annotated[Number, Field(ge=1e-100, le=1e100)]
    noise: Annotated[Number, Field(ge=1e-6, le=1e3)]
    """The scatter of single runs, over `std`."""
    length_scales: list[Annotated[Number, Field(ge=1e-3, le=1e4)]]
    """Of a Matérn 5/2 correlation, as shares of the span of the runs."""
    powers: list[Annotated[Number, Field(ge=-2, le=4)]]
    """Distances are measured in this power of each input; 0 is its logarithm."""


class ModeFit(Spec):
    factors: list[Number]
    """K/√(πa) of each run, in the unit of its loads."""
    kernels: dict[ChannelName, ChannelKernel] = Field(min_length=1)
    """For the channels that excite this mode."""


class TipFit(Spec):
    """The finite-element runs at one tip, after any correction of mesh error."""

    sizes: list[Positive] = Field(min_length=2, max_length=MOST_RUNS)
    aspect_ratios: list[Positive] | None = None
    loads: dict[ChannelName, list[Number]]
    """Of each run, scaled to unit length over the channels."""
    modes: dict[Mode, ModeFit] = Field(min_length=1)

    def faults(self) -> Iterator[Fault]:
        inputs = {"sizes": self.sizes} | ({} if self.aspect_ratios is None else {"aspect_ratios": self.aspect_ratios})
        columns = inputs | {f"loads.{name}": loads for name, loads in self.loads.items()}
        for path, column in (
            columns | {f"modes.{mode}.factors": fit.factors for mode, fit in self.modes.items()}
        ).items():
            if len(column) != len(self.sizes):
                yield path, f"Must have one entry for each of the {len(self.sizes)} sizes."
            elif path in inputs and min(column) == max(column):
                yield path, "Must not all be equal."
            elif path in columns and not any(column):
                yield path, "Must not all be zero."
        for mode, fit in self.modes.items():
            for name, kernel in fit.kernels.items():
                if name not in self.loads:
                    yield f"modes.{mode}.kernels", f"There is no channel '{name}' in the loads."
                if not len(kernel.length_scales) == len(kernel.powers) == len(inputs):
                    yield f"modes.{mode}.kernels.{name}", f"Needs {len(inputs)} length scales and as many powers."


class SurrogateGeometry(GeometrySpec):
    """What kind `sif_surrogate` returns. `length_unit`, `channels` and `tips` are its own; the rest is yours to add."""

    type: Literal["surrogate"] = "surrogate"
    length_unit: LengthUnit
    """Of the sizes in `tips`, whatever the request's."""
    channels: list[ChannelName] = Field(min_length=1, max_length=MOST_CHANNELS)
    tips: list[TipFit] = Field(min_length=1, max_length=2)
    """The only one, or the deepest point and the surface."""
    channel_factors: list[SignedFactor] | None = None
    """Each channel's load for a unit of the request's, in the order of `channels`. One channel needs none."""
    mixed_mode: MixedMode | None = None
    """Needed where the surrogate has K_II or K_III. A `multiaxial` load has its own, and takes no `channel_factors`."""
    model_error: Flag = True
    """Whether the surrogate's variance enters p_F."""
    thickness: Length | None = None
    """The size at which the crack cuts through."""
    reference_factor: Factor | None = None
    """For `failure.fracture: fad`: the reference stress for a unit load, taken at the greatest size that matters."""

    @property
    def has_shape(self) -> bool:  # type: ignore[override]
        return len(self.tips) == 2

    def has_mode(self, mode: Mode) -> bool:
        return any(mode in tip.modes for tip in self.tips)

    def has_shear(self) -> bool:
        return self.has_mode("k_ii") or self.has_mode("k_iii")

    def size_limit(self) -> tuple[str, Scalar] | None:
        return None if self.thickness is None else ("the thickness", self.thickness)

    def faults(self) -> Iterator[Fault]:
        if len(set(self.channels)) < len(self.channels):
            yield "channels", "Each name may appear once."
        for index, tip in enumerate(self.tips):
            if set(tip.loads) != set(self.channels):
                yield f"tips.{index}.loads", f"Must have the channels {', '.join(self.channels)}."
            if (tip.aspect_ratios is not None) != self.has_shape:
                yield f"tips.{index}.aspect_ratios", "A crack with two tips has these, and one with one tip has none."
        if self.channel_factors is not None and len(self.channel_factors) != len(self.channels):
            yield "channel_factors", f"Give one for each channel: {', '.join(self.channels)}."
        elif self.channel_factors is not None and not any(self.channel_factors):
            yield "channel_factors", "Must not all be zero."

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if isinstance(part.load, MultiaxialLoad):
            for name in sorted(self.given("channel_factors", "mixed_mode")):
                yield f"geometry.{name}", "A multiaxial load combines the channels and modes itself. Leave this out."
            return
        if self.channel_factors is None and len(self.channels) > 1:
            advice = f"Give a factor for each of {', '.join(self.channels)}, or use a load of type 'multiaxial'."
            yield "geometry.channel_factors", advice
        if self.mixed_mode is None and self.has_shear():
            yield "geometry.mixed_mode", "This surrogate has K_II or K_III. Give a criterion that combines the modes."
        if part.failure.fracture == "fad" and self.reference_factor is None:
            yield "geometry.reference_factor", "failure.fracture 'fad' needs a reference stress. Give this."
