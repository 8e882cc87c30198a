"""How a probability of failure is estimated."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, Strict

from beachmark.schemas.base import Fault, Flag, Number, Seed, Spec, Whole

MOST_EVALUATIONS = 10**10


class MethodSpec(Spec):
    takes_findings: ClassVar[bool] = False
    seed: Seed | None = None
    """By default the service draws one. The result records it."""


class Sampling(MethodSpec):
    takes_findings = True
    target_cov: Annotated[Number, Field(ge=1e-4, le=0.5)] = 0.05
    """Sampling stops when p_F's standard error is this share of it."""
    max_evaluations: Annotated[int, Strict(), Field(ge=1000, le=MOST_EVALUATIONS), Whole] | None = None
    """Or after about this many lives, unconverged. By default, as many as take a minute or two."""


class Auto(Sampling):
    """Reaches `target_cov` by whatever suits the problem, and says what it chose."""

    name: Literal["auto"] = "auto"


class _Plain(Sampling):
    samples: Annotated[int, Strict(), Field(ge=64, le=MOST_EVALUATIONS), Whole] | None = None
    """This many, whatever the cov. `target_cov` then only decides `converged`."""

    def faults(self) -> Iterator[Fault]:
        if self.samples and self.max_evaluations and self.samples > self.max_evaluations:
            yield "samples", f"Must not exceed max_evaluations ({self.max_evaluations})."


class MonteCarlo(_Plain):
    name: Literal["monte_carlo"] = "monte_carlo"


class LatinHypercube(_Plain):
    """At least 32 independent hypercubes, whose scatter gives the cov. `samples` is rounded down to whole ones."""

    name: Literal["latin_hypercube"] = "latin_hypercube"


class Subset(Sampling):
    """Subset simulation with adaptive conditional sampling."""

    name: Literal["subset"] = "subset"
    samples_per_level: Annotated[int, Strict(), Field(ge=20, le=200_000), Whole] | None = None
    """One run of this size, in place of as many runs as `target_cov` needs."""
    level_probability: Annotated[Number, Field(ge=0.05, le=0.5)] = 0.1


class ImportanceSampling(Sampling):
    name: Literal["importance_sampling"] = "importance_sampling"
    proposal: Literal["adaptive", "design_points"] = "adaptive"
    """A mixture fitted to the failures found so far, or one normal density on each design point."""


class LineSampling(Sampling):
    """Integrates exactly along one direction, and samples the others."""

    takes_findings = False
    name: Literal["line_sampling"] = "line_sampling"
    direction: str | None = Field(default=None, max_length=200)
    """A random input by path, such as `crack.size`. By default, towards the design point."""


class Approximation(MethodSpec):
    cross_check: Flag = True
    """Sample as well, and report an answer that is over 20% off as unconverged. The seed is the check's."""

    def faults(self) -> Iterator[Fault]:
        if self.seed is not None and not self.cross_check:
            yield "seed", "Without the cross-check nothing is drawn at random. Leave this out."


class Form(Approximation):
    """The first-order reliability method."""

    name: Literal["form"] = "form"


class Sorm(Approximation):
    """The second-order reliability method."""

    name: Literal["sorm"] = "sorm"


class SecondMoment(Approximation):
    """First-order second-moment: the crack size at the end of service is taken as normal."""

    name: Literal["second_moment"] = "second_moment"


class ThirdMoment(Approximation):
    """Nechval's method: the crack size at the end of service is taken as Weibull, from three moments."""

    name: Literal["third_moment"] = "third_moment"


def _auto_by_default(method: Any) -> Any:
    return {"name": "auto"} | method if isinstance(method, dict) else method


def _name_may_be_left_out(schema: dict[str, Any]) -> None:
    """OpenAPI's discriminator must always be given, and `oneOf` refuses an object that fits several methods."""
    del schema["discriminator"]
    auto, *others = schema.pop("oneOf")
    schema["anyOf"] = [auto, *(other | {"required": ["name"]} for other in others)]


Method = Annotated[
    Auto
    | MonteCarlo
    | LatinHypercube
    | Subset
    | ImportanceSampling
    | LineSampling
    | Form
    | Sorm
    | SecondMoment
    | ThirdMoment,
    Field(discriminator="name"),
    BeforeValidator(_auto_by_default),
    Field(json_schema_extra=_name_may_be_left_out),
]
