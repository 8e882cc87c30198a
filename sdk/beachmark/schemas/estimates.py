"""What the kinds that fit to data share."""

from typing import Annotated

from pydantic import Field

from beachmark.schemas.base import Number, Record

Confidence = Annotated[Number, Field(ge=0.5, le=0.999)]


class Estimate(Record):
    value: float
    interval: tuple[float, float] | None
    """Two-sided, at the request's `confidence`. Null where the data do not bound it."""
