"""Physical scalars: a number or a distribution, with a dimension and the range that physics allows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, get_args

from pydantic import BaseModel, Discriminator, GetCoreSchemaHandler, Tag
from pydantic_core import CoreSchema, PydanticCustomError, core_schema
from typing_extensions import TypeAliasType

from beachmark.schemas.base import Number, join, walk
from beachmark.schemas.distributions import Distribution, DistributionSpec, Empirical
from beachmark.schemas.units import Dimension


def _scalar_form(value: Any) -> str:
    return "<distribution>" if isinstance(value, dict | DistributionSpec) else "<number>"


Scalar = TypeAliasType(
    "Scalar",
    Annotated[
        Annotated[Number, Tag("<number>")] | Annotated[Distribution, Tag("<distribution>")],
        Discriminator(_scalar_form),
    ],
)


@dataclass(frozen=True)
class Quantity:
    """Marks a `Scalar` field: the engine finds it by this mark, converts it, and keeps its draws in range."""

    dimension: Dimension | None = None
    lower: float = -math.inf
    upper: float = math.inf
    includes_lower: bool = False
    includes_upper: bool = False

    def allows(self, value: float) -> bool:
        above = value >= self.lower if self.includes_lower else value > self.lower
        return above and (value <= self.upper if self.includes_upper else value < self.upper)

    def describe(self) -> str:
        lower = f"{'at least' if self.includes_lower else 'above'} {self.lower:g}"
        upper = f"{'at most' if self.includes_upper else 'below'} {self.upper:g}"
        return " and ".join(text for text, bound in ((lower, self.lower), (upper, self.upper)) if math.isfinite(bound))

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, handler(source))

    def _check(self, value: Any) -> Any:
        if isinstance(value, float):
            checked = [("Must be", value)]
        elif isinstance(value, Empirical) and value.values and value.lower is None and value.upper is None:
            checked = [("Every value must be", min(value.values)), ("Every value must be", max(value.values))]
        else:
            checked = [("Its mean must be", value.mean)] if getattr(value, "mean", None) is not None else []
        for subject, number in checked:
            if not self.allows(number):
                raise PydanticCustomError("out_of_range", f"{subject} {self.describe()}; got {number:g}.")  # type: ignore[arg-type,unused-ignore]
        return value


Length = Annotated[Scalar, Quantity("length", lower=0)]
Stress = Annotated[Scalar, Quantity("stress", lower=0)]
StressRange = Annotated[Scalar, Quantity("stress", lower=0, includes_lower=True)]
SignedStress = Annotated[Scalar, Quantity("stress")]
Toughness = Annotated[Scalar, Quantity("sif", lower=0)]
Threshold = Annotated[Scalar, Quantity("sif", lower=0, includes_lower=True)]
StressRatio = Annotated[Scalar, Quantity(upper=1)]
Factor = Annotated[Scalar, Quantity(lower=0)]
NonNegativeFactor = Annotated[Scalar, Quantity(lower=0, includes_lower=True)]
SignedFactor = Annotated[Scalar, Quantity()]


def _find_quantity(annotation: object) -> Quantity | None:
    if isinstance(annotation, Quantity):
        return annotation
    return next(filter(None, map(_find_quantity, get_args(annotation))), None)


@cache
def _quantity_fields(schema: type[BaseModel]) -> dict[str, Quantity]:
    found = {
        name: next(filter(None, map(_find_quantity, [*field.metadata, field.annotation])), None)
        for name, field in schema.model_fields.items()
    }
    return {name: quantity for name, quantity in found.items() if quantity}


def scalars(request: BaseModel) -> Iterator[tuple[str, float | DistributionSpec, Quantity]]:
    """Every physical scalar of a request, fixed or random, with its path."""
    for path, node in walk(request):
        for name, quantity in _quantity_fields(type(node)).items():
            value = getattr(node, name)
            if isinstance(value, list):
                yield from ((join(path, name, str(index)), item, quantity) for index, item in enumerate(value))
            elif isinstance(value, float | DistributionSpec):
                yield join(path, name), value, quantity


def random_paths(request: BaseModel) -> list[str]:
    return [path for path, value, _ in scalars(request) if isinstance(value, DistributionSpec)]
