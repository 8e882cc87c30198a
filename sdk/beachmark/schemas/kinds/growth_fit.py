"""Kind `growth_fit`: growth laws, with their scatter and uncertainty, from crack growth tests."""

import math
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args

from pydantic import Field, Strict, ValidationError

from beachmark.schemas.base import Fault, NonNegative, Number, Positive, Seed, Spec, Whole, join
from beachmark.schemas.correlations import Correlation
from beachmark.schemas.distributions import Distribution, Empirical
from beachmark.schemas.estimates import Confidence
from beachmark.schemas.field_errors import field_errors
from beachmark.schemas.fitted_growth import GroupFit, ModelError, SizingError
from beachmark.schemas.geometry import Geometry
from beachmark.schemas.growth import Growth
from beachmark.schemas.growth.base import LawSpec
from beachmark.schemas.quantities import Quantity, random_paths
from beachmark.schemas.quantities import _quantity_fields as quantity_fields
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import Table
from beachmark.schemas.units import Units

LAWS: dict[str, type[LawSpec]] = {law.model_fields["law"].default: law for law in get_args(get_args(Growth)[0])}


class CrackLengths(Spec):
    """Crack size against cycles, which ASTM E647 reduces to rates."""

    table: Table
    """Long: columns `cycles`, `size` and `specimen`. Wide: one of the first two, and the other for each specimen."""
    geometry: Geometry
    load_range: Positive | None = None
    """As `load.range` of a request with this geometry. A long table may have it as a column instead."""
    ratio: Annotated[Number, Field(lt=1)] | None = None
    """R; or a column."""
    aspect_ratio: Positive | None = None
    """Depth over half-length, where the crack has both; or a column."""
    reduction: Literal["secant", "incremental_polynomial"] = "secant"
    window: Literal[3, 5, 7, 9] | None = None
    """The readings under each parabola of the incremental polynomial; 7 by default."""

    def faults(self) -> Iterator[Fault]:
        for path in random_paths(self.geometry):
            yield f"geometry.{path}", "A specimen has fixed dimensions. Give a number."
        if getattr(self.geometry, "neighbours", None):
            yield "geometry.neighbours", "The table does not say how these grew. Work out each ΔK, and give `rates`."
        if self.window is not None and self.reduction == "secant":
            yield "window", "The secant takes two readings. Leave this out, or choose 'incremental_polynomial'."
        if self.aspect_ratio is not None and not self.geometry.has_shape:
            yield "aspect_ratio", "This geometry's crack has one size and no shape. Leave this out."


class LawToFit(Spec):
    """Every parameter that the law requires is fitted, unless it is `fixed`."""

    law: str = Field(examples=list(LAWS))
    """As `growth.law`."""
    fixed: dict[str, Any] = Field(default_factory=dict)
    """Fields of the law that are given, such as `q` or `closure`."""
    fit: list[str] = Field(default_factory=list)
    """Optional parameters to fit as well, such as `c_th`."""
    priors: dict[str, Distribution] = Field(default_factory=dict)
    """Of the median law's parameters, for a Bayesian fit. Others are flat, coefficients in their logarithm."""

    def quantities(self) -> dict[str, Quantity]:
        return quantity_fields(LAWS[self.law])

    def fitted(self) -> list[str]:
        """A law that is only a table has its `factor` fitted."""
        fields, names = LAWS[self.law].model_fields, self.quantities()
        asked = {*self.fit, *self.priors, *(names if len(names) == 1 else ())}
        return [name for name in names if name not in self.fixed and (fields[name].is_required() or name in asked)]

    def template(self, **fields: Any) -> LawSpec:
        """The law, with stand-ins for what is to be fitted."""
        stand_ins = {name: 0.5 + index / 100 for index, name in enumerate(self.fitted())}
        return LAWS[self.law].model_validate({**stand_ins, **fields, **self.fixed})

    def faults(self) -> Iterator[Fault]:
        if self.law == "coalescence":
            yield "law", "Fit its two laws apart: name the stage of each row in a column `group`."
            return
        if self.law not in LAWS:
            yield "law", f"No such law. Those are: {', '.join(LAWS)}."
            return
        asked = [(f"fit.{index}", name) for index, name in enumerate(self.fit)]
        for path, name in asked + [(f"priors.{name}", name) for name in self.priors]:
            if name not in self.quantities():
                yield path, f"The law has no such parameter. It has: {', '.join(self.quantities())}."
            elif name in self.fixed:
                yield path, "This parameter is fixed. Give it in one place."
            elif path.startswith("priors") and isinstance(self.priors[name], Empirical):
                yield path, "A prior needs a density. Use a family, or `tabulated`."
        if "scatter" in self.fixed:
            yield "fixed.scatter", "The scatter is a result of the fit. Leave this out."
        try:
            law = self.template(**({"table": {"dataset": "-"}} if self.law == "table" else {}))
        except ValidationError as error:
            yield from (
                (join("fixed", fault.field), fault.detail) for fault in field_errors(error.errors(), self.fixed)
            )
            return
        for path in random_paths(law):
            yield f"fixed.{path}", "Give a number, or move this distribution to `priors`."

    def needs_toughness(self) -> bool:
        return self.law != "table" and self.template().needs_toughness()


class ValidationRates(Spec):
    """Rates that took no part in the fit, for the model error (Al Tamimi 6.3.1)."""

    table: Table
    """Columns `predicted` and `measured`; or those of `rates`, which each fitted law then predicts."""
    measurement_sigma: NonNegative | None = None
    """The standard deviation of ln(true rate/measured rate); 0 by default."""
    measurement_bound: Annotated[Number, Field(ge=0, lt=1)] | None = None
    """In its place: the true rate is within ± this share of the measured one 95% of the time."""

    def faults(self) -> Iterator[Fault]:
        if len(self.given("measurement_sigma", "measurement_bound")) == 2:
            yield "measurement_bound", "Give this or measurement_sigma, not both."

    def measurement_error(self) -> tuple[float, float]:
        """The mean and the standard deviation of ln(true/measured) (Al Tamimi, appendix I)."""
        if self.measurement_bound is None:
            return 0.0, self.measurement_sigma or 0.0
        low, high = math.log1p(-self.measurement_bound), math.log1p(self.measurement_bound)
        return (high + low) / 2, (high - low) / (2 * 1.959963984540054)


class Sampler(Spec):
    effective_sample_size: Annotated[int, Strict(), Field(ge=100, le=100_000), Whole] = 1000
    """Sampling stops once every quantity has so many."""
    max_steps: Annotated[int, Strict(), Field(ge=20, le=50_000), Whole] = 4000
    """Of each walker, after the warm-up."""


class GrowthFitResult(Result):
    kind: Literal["growth_fit"] = "growth_fit"
    units: Units
    growth: Growth | None = None
    """That of the best law, for a `reliability` request. Null where there are several groups."""
    correlations: list[Correlation] = Field(default_factory=list)
    """They belong to `growth`, which without them is far too wide."""
    groups: list[GroupFit] = Field(default_factory=list)
    model_error: ModelError | None = None
    """That of the table's own predictions, or else of the best law."""
    sizing_error: SizingError | None = None


class GrowthFitRequest(Request[GrowthFitResult]):
    """Fits growth laws to crack growth tests, and keeps the kinds of scatter apart."""

    result_type = GrowthFitResult
    kind: Literal["growth_fit"] = "growth_fit"
    units: Units
    crack_lengths: CrackLengths | None = None
    rates: Table | None = None
    """In its place: columns `delta_k`, `rate` and `ratio`, and optionally `specimen` and `group`."""
    thresholds: Table | None = None
    """Columns `ratio` and `threshold`, a row for each test, and optionally `group`."""
    laws: list[LawToFit] = Field(default=[LawToFit(law="paris")], min_length=1, max_length=12)
    toughness: Positive | None = None
    """Of the specimens, for a law that accelerates towards it."""
    method: Literal["least_squares", "bayesian"] = "least_squares"
    error: Literal["multiplicative", "additive"] = "multiplicative"
    """Whether the logarithm of the rate or, as in Al Tamimi 5.1, the rate itself has a normal error."""
    scatter: Literal["field", "process", "none"] | None = None
    """The scatter within a specimen to look for, as in `growth.scatter`. By default a field."""
    sampler: Sampler | None = None
    validation: ValidationRates | None = None
    sizing: Table | None = None
    """Columns `first` and `second`: two readings of each crack's size, for the sizing error."""
    confidence: Confidence = 0.95
    seed: Seed | None = None

    def faults(self) -> Iterator[Fault]:
        if not self.given("crack_lengths", "rates", "thresholds"):
            if not self.given("validation", "sizing"):
                yield "rates", "Give data: `crack_lengths`, `rates`, `thresholds`, `validation` or `sizing`."
            for name in ("laws", "toughness", "method", "error", "scatter", "sampler"):
                if getattr(self, name) != type(self).model_fields[name].default:
                    yield name, "There is nothing to fit a law to. Give `crack_lengths` or `rates`, or leave this out."
            return
        if len(self.given("crack_lengths", "rates")) == 2:
            yield "rates", "Give `crack_lengths` or `rates`, not both."
        if self.sampler is not None and self.method != "bayesian":
            yield "sampler", "Least squares samples nothing. Choose method 'bayesian', or leave this out."
        if self.scatter in ("field", "process") and self.error == "additive":
            yield "scatter", "Scatter is a factor on the rate. It needs the multiplicative error."
        needing = [law.law for law in self.laws if law.needs_toughness()]
        if needing and self.toughness is None:
            yield "toughness", f"The law '{needing[0]}' accelerates towards the toughness. Give it, or fix any q at 0."
        if self.toughness is not None and not needing:
            yield "toughness", "None of these laws uses it. Leave this out."
        for index, law in enumerate(self.laws):
            if law.priors and self.method != "bayesian":
                yield f"laws.{index}.priors", "Least squares takes no priors. Choose method 'bayesian'."
            if self.thresholds is not None and "threshold" not in law.quantities():
                yield (
                    f"laws.{index}.law",
                    "This law has no threshold to fit. Choose another, or leave out `thresholds`.",
                )
