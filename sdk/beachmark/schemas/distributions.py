"""Probability distributions, each given by its own parameters or by its mean and standard deviation."""

from collections.abc import Iterator
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Spec
from beachmark.schemas.tables import Table


class Parameterised(Spec):
    """Takes exactly one of several sets of parameters, and never guesses between them."""

    forms: ClassVar[tuple[tuple[str, ...], ...]] = ()

    def faults(self) -> Iterator[Fault]:
        given = self.given(*(name for form in self.forms for name in form))
        if self.forms and given not in map(set, self.forms):
            choices = ", or ".join(" and ".join(form) for form in self.forms)
            yield "", f"Give {choices}; got {', '.join(sorted(given)) or 'none of them'}."


class DistributionSpec(Parameterised):
    lower: Number | None = None
    """Truncates below. The other parameters describe the distribution before truncation."""
    upper: Number | None = None
    """Truncates above."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.lower is not None and self.upper is not None and self.lower >= self.upper:
            yield "upper", f"Must be above lower ({self.lower:g})."


class Normal(DistributionSpec):
    dist: Literal["normal"] = "normal"
    mean: Number
    std: Positive


class Lognormal(DistributionSpec):
    """`mean` and `std` of the variable itself, or `mu` and `sigma` of its natural logarithm."""

    forms = (("mean", "std"), ("mu", "sigma"))
    dist: Literal["lognormal"] = "lognormal"
    mean: Positive | None = None
    std: Positive | None = None
    mu: Annotated[Number, Field(ge=-700, le=700)] | None = None
    sigma: Positive | None = None


class _Shifted(DistributionSpec):
    loc: Number = 0.0
    """The least value."""
    mean: Number | None = None
    scale: Positive | None = None

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.mean is not None and self.mean <= self.loc:
            yield "mean", f"Must be above loc ({self.loc:g}), the least value."


class Weibull(_Shifted):
    """F(x) = 1 − exp(−((x − loc)/scale)^shape)."""

    forms = (("mean", "std"), ("shape", "scale"))
    dist: Literal["weibull"] = "weibull"
    std: Positive | None = None
    shape: Positive | None = None


class Gamma(_Shifted):
    forms = (("mean", "std"), ("shape", "scale"))
    dist: Literal["gamma"] = "gamma"
    std: Positive | None = None
    shape: Positive | None = None


class Exponential(_Shifted):
    """F(x) = 1 − exp(−(x − loc)/scale). With `mean` and `std`, loc is mean − std."""

    forms = (("scale",), ("mean",), ("mean", "std"))
    dist: Literal["exponential"] = "exponential"
    std: Positive | None = None

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.std is not None and self.loc != 0:
            yield "loc", "mean and std already fix loc at mean − std. Leave out loc or std."


class Gumbel(DistributionSpec):
    """Largest extreme value: F(x) = exp(−exp(−(x − loc)/scale))."""

    forms = (("mean", "std"), ("loc", "scale"))
    dist: Literal["gumbel"] = "gumbel"
    mean: Number | None = None
    std: Positive | None = None
    loc: Number | None = None
    scale: Positive | None = None


class Uniform(DistributionSpec):
    """Between `lower` and `upper`, or by `mean` and `std`, which the two then truncate."""

    dist: Literal["uniform"] = "uniform"
    mean: Number | None = None
    std: Positive | None = None

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        moments = self.given("mean", "std")
        if len(moments) == 1 or (not moments and len(self.given("lower", "upper")) < 2):
            yield "", "Give lower and upper, or mean and std."


class Empirical(DistributionSpec):
    """Observed values, such as a measured spectrum: only they occur, each as often as its count says."""

    forms = (("values",), ("values", "counts"), ("table",))
    dist: Literal["empirical"] = "empirical"
    values: list[Number] | None = Field(default=None, min_length=1)
    counts: list[NonNegative] | None = None
    """How often each value occurs; equally often if left out."""
    table: Table | None = None
    """In place of the lists: a column `value`, and optionally `count`."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        if self.values is not None and self.counts is not None:
            if len(self.counts) != len(self.values):
                yield "counts", f"Has {len(self.counts)} entries for {len(self.values)} values. Give one for each."
            elif not any(self.counts):
                yield "counts", "All counts are 0. At least one value must occur."


class Tabulated(DistributionSpec):
    """A continuous distribution by points of its distribution function, joined by straight lines."""

    dist: Literal["tabulated"] = "tabulated"
    values: list[Number] = Field(min_length=2)
    probabilities: list[Annotated[Number, Field(ge=0, le=1)]]
    """P(X ≤ value) for each value, from 0 to 1."""

    def faults(self) -> Iterator[Fault]:
        yield from super().faults()
        yield from rising("values", self.values)
        if len(self.probabilities) != len(self.values):
            yield "probabilities", f"Give one for each of the {len(self.values)} values."
        elif self.probabilities[0] != 0 or self.probabilities[-1] != 1:
            yield "probabilities", "Must start at 0 and end at 1."
        else:
            yield from rising("probabilities", self.probabilities, strictly=False)


def rising(name: str, values: list[float], *, strictly: bool = True) -> Iterator[Fault]:
    """The first entry of a list that breaks its rising order."""
    for index in range(1, len(values)):
        if values[index] < values[index - 1] or (strictly and values[index] == values[index - 1]):
            yield f"{name}.{index}", f"{values[index]:g} follows {values[index - 1]:g}. List them in rising order."
            return


Distribution = Annotated[
    Normal | Lognormal | Weibull | Gumbel | Exponential | Uniform | Gamma | Empirical | Tabulated,
    Field(discriminator="dist"),
]
