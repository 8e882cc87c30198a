"""How opening, sliding and tearing combine at a crack tip."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, Number, Spec

Criterion = Literal[
    "characteristic_plane",
    "maximum_tangential_stress",
    "richard",
    "tanaka",
    "pook",
    "energy_release_rate",
    "strain_energy_density",
    "schollmann",
]
Direction = Literal[
    "maximum_tangential_stress",
    "richard",
    "energy_release_rate",
    "strain_energy_density",
    "schollmann",
    "maximum_shear_stress",
]
USES_POISSON_RATIO = ("tanaka", "pook", "energy_release_rate", "strain_energy_density")


class MixedMode(Spec):
    """Turns the three modes into the one range and the one peak that the growth law takes."""

    criterion: Criterion
    shear_ratio: Annotated[Number, Field(ge=0.5, le=2)] | None = None
    """For `characteristic_plane`: the fatigue limit in shear over that in tension, about 0.6 in ductile metals."""
    poisson_ratio: Annotated[Number, Field(ge=0.15, le=0.45)] | None = None
    """For `tanaka`, `pook`, `energy_release_rate` and `strain_energy_density`; 0.3 if left out."""

    def uses_poisson_ratio(self) -> bool:
        return self.criterion in USES_POISSON_RATIO

    def faults(self) -> Iterator[Fault]:
        if self.criterion == "characteristic_plane" and self.shear_ratio is None:
            yield "shear_ratio", "This criterion needs the fatigue limit in shear over that in tension. Give it."
        if self.criterion != "characteristic_plane" and self.shear_ratio is not None:
            yield "shear_ratio", "Only the criterion 'characteristic_plane' uses this. Leave it out."
        if self.poisson_ratio is not None and not self.uses_poisson_ratio():
            yield "poisson_ratio", f"The criterion '{self.criterion}' does not use this. Leave it out."


class Kinking(MixedMode):
    """The same for a crack that may turn."""

    direction: Direction | None = None
    """What sets the kink angle. By default the criterion, or `maximum_tangential_stress` if it defines no angle."""

    def uses_poisson_ratio(self) -> bool:
        return super().uses_poisson_ratio() or self.direction == "strain_energy_density"

    def chosen_direction(self) -> Direction:
        if self.direction is not None:
            return self.direction
        match self.criterion:
            case "characteristic_plane" | "tanaka" | "pook":
                return "maximum_tangential_stress"
            case own:
                return own
