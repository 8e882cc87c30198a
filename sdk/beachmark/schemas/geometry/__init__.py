"""The cracked bodies that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.geometry.elliptical import CornerCrackHole, CornerCrackPlate, EmbeddedCrackPlate
from beachmark.schemas.geometry.surface import SurfaceCrackPlate, SurfaceCrackThickTube, SurfaceCrackTube
from beachmark.schemas.geometry.surrogate import SurrogateGeometry
from beachmark.schemas.geometry.tabulated import TabulatedGeometry
from beachmark.schemas.geometry.through import (
    BendSpecimen,
    CenterCrackPlate,
    CompactTension,
    ConstantFactor,
    EdgeCrackPlate,
    ThroughCrackHole,
)

Geometry = Annotated[
    ConstantFactor
    | CenterCrackPlate
    | EdgeCrackPlate
    | ThroughCrackHole
    | CompactTension
    | BendSpecimen
    | SurfaceCrackPlate
    | SurfaceCrackTube
    | SurfaceCrackThickTube
    | CornerCrackPlate
    | CornerCrackHole
    | EmbeddedCrackPlate
    | TabulatedGeometry
    | SurrogateGeometry,
    Field(discriminator="type"),
]
