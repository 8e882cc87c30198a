"""A request's physical scalars: which are fixed, which are random, and how scores become their values."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic import BaseModel

from beachmark.schemas.base import join, walk
from beachmark.schemas.distributions import DistributionSpec
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Quantity, scalars
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.probability.detection import log_miss
from beachmark_engine.probability.families import marginal
from beachmark_engine.probability.marginals import Marginal
from beachmark_engine.probability.reshaping import NothingLeft, reweight, truncate
from beachmark_engine.values import Study


@dataclass(frozen=True)
class Variable:
    path: str
    spec: DistributionSpec
    quantity: Quantity
    screening: Pod | None
    marginal: Marginal
    """In the request's units, within what physics allows, and after screening."""
    unit: float
    """One of the request's units, in the engine's."""


def physical_marginal(
    spec: DistributionSpec, quantity: Quantity, path: str, context: Context, screening: Pod | None = None
) -> Marginal:
    """Cut off where physics cannot go, with a warning if that removes much."""
    given = marginal(spec, path, context)
    lower = quantity.lower if quantity.includes_lower else np.nextafter(quantity.lower + 1e-300, np.inf)
    upper = quantity.upper if quantity.includes_upper else np.nextafter(quantity.upper, -np.inf)
    lower, upper = (bound if abs(bound) < 1e300 else bound * np.inf for bound in (lower, upper))
    removed = float(given.cdf(np.nextafter(lower, -np.inf)) + given.sf(upper))
    if removed > 0.5:
        raise InputError(path, f"Must be {quantity.describe()}, but {removed:.0%} of this distribution is not.")
    if removed > 1e-6:
        message = f"{removed:.2g} of this distribution is not {quantity.describe()}, and was cut off."
        context.warn("input_truncated", f"{message} Set `lower` or `upper`, or choose another family.", path)
    allowed = truncate(given, float(lower), float(upper)) if removed > 1e-60 else given
    try:
        return allowed if screening is None else reweight(allowed, lambda sizes: log_miss(screening, sizes))
    except NothingLeft:
        field = join(path.rpartition(".")[0], "screening")
        raise InputError(field, "No flaw slips through this screening. Are both in the same length unit?") from None


def read_inputs(request: BaseModel, study: Study) -> tuple[dict[str, float], list[Variable]]:
    """The fixed inputs in the engine's units, and the random ones."""
    screenings: Mapping[str, Pod | None] = {
        join(path, "size"): getattr(node, "screening", None) for path, node in walk(request)
    }
    fixed, variables = {}, []
    for path, value, quantity in scalars(request):
        unit = study.units.size(quantity.dimension)
        if isinstance(value, float):
            fixed[path] = value * unit
        else:
            found = physical_marginal(value, quantity, path, study.context, screenings.get(path))
            variables.append(Variable(path, value, quantity, screenings.get(path), found, unit))
    return fixed, variables
