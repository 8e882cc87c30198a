"""What the kinds that give one probability of failure have in their results."""

from pydantic import Field

from beachmark.schemas.request import Result
from beachmark.schemas.units import Units


class RiskResult(Result):
    units: Units
    cycles: float
    """The service life that p_F is for."""
    cycles_per: dict[str, float] = Field(default_factory=dict)
    """For `blocks`, `flights`, `hours` and `years`, as far as the request defines them."""
    p_f: float
    """Of failure anywhere by the end of service, given the findings and under the schedule, if there are any."""
    p_f_is_upper_bound: bool = False
    """No failure was found: p_F is below this, with 95% confidence."""
    beta: float | None
    """−Φ⁻¹(p_F); null where p_F is 0 or 1."""
    cov: float | None
    """p_F's standard error over p_F; null for a method that does not sample, and for a bound."""
    ci95: tuple[float, float] | None
    converged: bool
    evaluations: int
    """The lives that p_F took."""
