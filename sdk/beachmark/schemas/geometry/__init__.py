"""The cracked bodies that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.geometry.surface import SurfaceCrackPlate, SurfaceCrackTube
from beachmark.schemas.geometry.surrogate import SurrogateGeometry
from beachmark.schemas.geometry.through import CenterCrackPlate, ConstantFactor

Geometry = Annotated[
    ConstantFactor | CenterCrackPlate | SurfaceCrackPlate | SurfaceCrackTube | SurrogateGeometry,
    Field(discriminator="type"),
]
