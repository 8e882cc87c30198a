"""Several load channels at once, such as bending and torsion, that need not rise and fall together."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field, StringConstraints

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Spec
from beachmark.schemas.loads.base import LoadSpec
from beachmark.schemas.loads.retardation import Retardation
from beachmark.schemas.mixed_mode import MixedMode
from beachmark.schemas.quantities import Factor, SignedFactor
from beachmark.schemas.tables import Table

if TYPE_CHECKING:
    from beachmark.schemas.part import CrackedPart

ChannelName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,39}$")]
MOST_CHANNELS = 6


class Channel(Spec):
    scale: Factor = 1.0
    """Multiplies this channel alone, for the whole life."""
    mode_factors: Annotated[list[SignedFactor], Field(min_length=3, max_length=3)] | None = None
    """For any geometry but a surrogate: this channel's K_I, K_II and K_III, over the geometry's K for the same load."""


class Wave(Spec):
    """One channel during a block: mean + range/2 · cos(ωt + phase), in the stress unit."""

    range: NonNegative = 0.0
    mean: Number
    phase: Annotated[Number, Field(ge=-360, le=360)] = 0.0
    """In degrees."""


class MultiaxialBlock(Spec):
    cycles: Positive
    loads: dict[ChannelName, Wave] = Field(min_length=1, max_length=MOST_CHANNELS)
    """By channel. One that is left out carries no load."""


class MultiaxialLoad(LoadSpec):
    """Blocks or a history, repeated for life. One repetition is the time unit `blocks`."""

    type: Literal["multiaxial"] = "multiaxial"
    mixed_mode: MixedMode
    channels: dict[ChannelName, Channel] = Field(default_factory=dict, max_length=MOST_CHANNELS)
    """A surrogate names its own channels, so there this is needed only for a `scale`."""
    blocks: Annotated[list[MultiaxialBlock], Field(min_length=1, max_length=50)] | None = None
    """Applied in this order."""
    history: Table | None = None
    """A column for each channel, in the stress unit, and a row for each instant."""
    retardation: Retardation | None = None
    """For `blocks`. It acts on the equivalent range and peak."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if len(self.given("blocks", "history")) != 1:
            yield "blocks", "Give either blocks or a history."
        elif self.blocks and not any(wave.range for block in self.blocks for wave in block.loads.values()):
            yield "blocks", "Nothing cycles. Give some channel a range."
        if self.retardation is not None and self.history is not None:
            yield (
                "retardation",
                "A history's modes are joined by size and lose their order. Use blocks, or leave this out.",
            )
        for index, block in enumerate(self.blocks or ()):
            if self.retardation is not None and block.cycles < 0.5:
                yield (
                    f"blocks.{index}.cycles",
                    "Under retardation every block acts each time. Give at least half a cycle.",
                )

    def channel_names(self, part: "CrackedPart") -> list[str]:
        return list(part.geometry.channels if part.geometry.type == "surrogate" else self.channels)

    def faults_in(self, part: "CrackedPart") -> Iterator[Fault]:
        yield from super().faults_in(part)
        if self.retardation is not None:
            yield from self.retardation.faults_in(part)
        names, fitted = self.channel_names(part), part.geometry.type == "surrogate"
        if part.failure.fracture == "fad":
            yield "failure.fracture", "A multiaxial load has no one reference stress. Use 'toughness'."
        if not names:
            yield "load.channels", "Name the channels, and give each its mode_factors."
            return
        for name, channel in self.channels.items():
            if fitted and channel.mode_factors is not None:
                yield f"load.channels.{name}.mode_factors", "The surrogate has each channel's modes. Leave this out."
            if not fitted and not any(channel.mode_factors or ()):
                yield f"load.channels.{name}.mode_factors", "Give the factors of K_I, K_II and K_III, not all zero."
        blocks = {f"blocks.{index}.loads": list(block.loads) for index, block in enumerate(self.blocks or ())}
        for path, given in {"channels": list(self.channels), **blocks}.items():
            for name in given:
                if name not in names:
                    yield f"load.{path}.{name}", f"There is no such channel. The channels are: {', '.join(names)}."
