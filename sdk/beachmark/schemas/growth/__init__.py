"""The growth laws that a request can name."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.growth.nasgro import Nasgro
from beachmark.schemas.growth.paris import Paris, Walker

Growth = Annotated[Paris | Walker | Nasgro, Field(discriminator="law")]
