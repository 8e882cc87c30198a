"""The growth laws that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.growth.nasgro import Nasgro
from beachmark.schemas.growth.paris import Forman, Paris, ParisRatio, ParisThreshold, TwoStageParis, Walker
from beachmark.schemas.growth.tabulated import MasterCurve, TabulatedRate

Growth = Annotated[
    Paris | Walker | Forman | ParisThreshold | ParisRatio | TwoStageParis | Nasgro | TabulatedRate | MasterCurve,
    Field(discriminator="law"),
]
