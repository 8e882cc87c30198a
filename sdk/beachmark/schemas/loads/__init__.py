"""The loads that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.loads.multiaxial import MultiaxialLoad
from beachmark.schemas.loads.stationary import ConstantLoad, ProcessLoad

Load = Annotated[ConstantLoad | ProcessLoad | MultiaxialLoad, Field(discriminator="type")]
