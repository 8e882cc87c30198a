"""Probability of detection (POD) over crack size, in the request's length unit."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Probability, Spec
from beachmark.schemas.distributions import Parameterised, rising


class LognormalPod(Parameterised):
    """Φ((ln a − mu)/sigma). The parameters are those of the lognormal distribution."""

    forms = (("mean", "std"), ("mu", "sigma"))
    type: Literal["lognormal"] = "lognormal"
    mean: Positive | None = None
    std: Positive | None = None
    mu: Number | None = None
    sigma: Positive | None = None


class ExponentialPod(Parameterised):
    """1 − exp(−a/mean); `scale` is another name for the mean."""

    forms = (("mean",), ("scale",))
    type: Literal["exponential"] = "exponential"
    mean: Positive | None = None
    scale: Positive | None = None


class LogLogisticPod(Spec):
    """1/(1 + (a/scale)^−shape): `scale` is the size that is found half of the time."""

    type: Literal["log_logistic"] = "log_logistic"
    scale: Positive
    shape: Positive


class TablePod(Spec):
    """Straight lines between points; 0 below the first size, and the last probability beyond the last."""

    type: Literal["table"] = "table"
    sizes: list[NonNegative] = Field(min_length=1)
    probabilities: list[Probability]

    def faults(self) -> Iterator[Fault]:
        yield from rising("sizes", self.sizes)
        if len(self.probabilities) != len(self.sizes):
            yield "probabilities", f"Give one for each of the {len(self.sizes)} sizes."


Pod = Annotated[LognormalPod | ExponentialPod | LogLogisticPod | TablePod, Field(discriminator="type")]
