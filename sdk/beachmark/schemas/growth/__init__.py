"""The growth laws that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.growth.coalescence import Coalescence, RateLaw
from beachmark.schemas.growth.tabulated import MasterCurve

Growth = Annotated[RateLaw | MasterCurve | Coalescence, Field(discriminator="law")]
