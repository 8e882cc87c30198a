"""Several load channels at once."""

from typing import Literal

from beachmark.schemas.loads.base import LoadSpec


class MultiaxialLoad(LoadSpec):
    type: Literal["multiaxial"] = "multiaxial"
