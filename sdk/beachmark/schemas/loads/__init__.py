"""The loads that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.loads.counted import HistoryLoad, MarkovLoad, RainflowMatrixLoad, SpectrumLoad
from beachmark.schemas.loads.flights import FlightPeaksLoad
from beachmark.schemas.loads.missions import MissionsLoad
from beachmark.schemas.loads.multiaxial import MultiaxialLoad
from beachmark.schemas.loads.stationary import ConstantLoad, ProcessLoad

Load = Annotated[
    ConstantLoad
    | ProcessLoad
    | SpectrumLoad
    | HistoryLoad
    | RainflowMatrixLoad
    | MarkovLoad
    | MissionsLoad
    | FlightPeaksLoad
    | MultiaxialLoad,
    Field(discriminator="type"),
]
