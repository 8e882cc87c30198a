"""Kind `fleet`: which of many assets of one design are most at risk, and when each must be inspected."""

import datetime
from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, Strict

from beachmark.schemas.base import Fault, Number, Positive, Record, Seed, Spec, Whole
from beachmark.schemas.correlations import Correlation
from beachmark.schemas.findings import FalseCallRate
from beachmark.schemas.initiation import Initiation
from beachmark.schemas.kinds.reliability import Summary
from beachmark.schemas.methods import MOST_EVALUATIONS
from beachmark.schemas.part import CrackedPart
from beachmark.schemas.pod import Pod
from beachmark.schemas.quantities import Length, random_paths
from beachmark.schemas.random_part import RandomPart
from beachmark.schemas.request import Request, Result
from beachmark.schemas.tables import InlineTable, Table
from beachmark.schemas.units import Units

LISTED = 100
"""The most assets, and the most bad rows, that the result itself holds."""
ASSETS_PER_FILE = 10_000
CSV_FILE = "assets.csv"


def assets_file(number: int) -> str:
    """The artifact with that block of the assets, counted from 0, as compressed JSON lines."""
    return f"assets-{number:04d}.jsonl.gz"


def _no_number(value: Any) -> Any:
    """pydantic would read 20240131 as seconds since 1970."""
    if not isinstance(value, str | datetime.date) or str(value)[4:5] != "-":
        raise ValueError("write a date as 2024-01-31")
    return value


class Horizon(Spec):
    """How far to look ahead from each asset's age."""

    value: Annotated[Number, Field(gt=0, le=1e20)]
    unit: Literal["cycles", "days", "years"]
    """Days, and years of 365.25 days, need each asset's `cycles_per_day`."""


class FleetTechnique(Spec):
    """A way to inspect. The fields are those of a finding in a `reliability` request."""

    pod: Pod | None = None
    false_call_rate: FalseCallRate = 0.0
    sizing_std: Positive | None = None
    sizing_bias: Number = 0.0
    sizing_slope: Positive = 1.0


class FleetRepair(Spec):
    """The flaw that a repair leaves."""

    size: Length
    screening: Pod | None = None

    def faults(self) -> Iterator[Fault]:
        if self.screening is not None and isinstance(self.size, float):
            yield "screening", "Screening reshapes a distribution of sizes. Make the size random, or leave this out."


class FleetRiskLimit(Spec):
    p_f: Annotated[Number, Field(ge=1e-12, lt=1)]
    """The probability of failure that an asset may run up from now until its next inspection."""


class FleetMethod(Spec):
    name: Literal["auto"] = "auto"
    target_cov: Annotated[Number, Field(ge=0.005, le=0.3)] = 0.05
    """Of each asset's p_F."""
    max_evaluations: Annotated[int, Strict(), Field(ge=1000, le=MOST_EVALUATIONS), Whole] | None = None
    """About the most lives for each attempt to refine an asset on its own. By default, ten seconds' worth."""
    seed: Seed | None = None
    """By default the service draws one. The result records it."""


class NextInspection(Record):
    """When the probability of having failed, counted from now, reaches the risk limit."""

    cycles: float
    """Counted from new."""
    ci95: tuple[float, float | None]
    """The upper end is null if it lies beyond the horizon."""
    remaining_cycles: float
    remaining_days: float | None = None
    """Where the asset's usage rate is known."""
    date: datetime.date | None = None
    """The same from `as_of`, rounded down."""


class AssetError(Record):
    """Why an asset has no result."""

    table: Literal["assets", "findings"]
    row: int
    """In that table, counted from 1 without the heading."""
    column: str | None = None
    message: str


class AssetRisk(Record):
    id: str
    rank: int | None = None
    """1 has the greatest p_F. Null, like every figure, where there is an `error`."""
    age: float | None = None
    """In cycles."""
    cycles: float | None = None
    """The age at the end of the horizon."""
    p_f: float | None = None
    """Within the horizon, given the findings and survival so far."""
    p_f_is_upper_bound: bool = False
    cov: float | None = None
    ci95: tuple[float, float] | None = None
    converged: bool = False
    """p_F met `target_cov`, and the next inspection is resolved."""
    method: str | None = None
    """`shared_paths`, `shared_samples`, or `individual` for an asset that was refined on its own."""
    next_inspection: NextInspection | None = None
    """Null if the risk limit holds throughout the horizon, or there is none."""
    warnings: list[str] = Field(default_factory=list)
    """Codes, which the result's own warnings explain."""
    error: AssetError | None = None


class AssetPage(Record):
    """By rank, and then the bad rows."""

    assets: list[AssetRisk]
    next_cursor: str | None = None
    """Null on the last page."""


class Total(Record):
    value: float
    ci95: tuple[float, float]
    """Of the estimate. The number of failures that will occur scatters more widely."""
    converged: bool


class FleetResult(Result):
    kind: Literal["fleet"] = "fleet"
    units: Units
    assets: int
    """Those with a result."""
    already_failed: int
    """Those with the finding `failed`. They inform the shared inputs, and are neither ranked nor counted as at risk."""
    bad_rows: int
    """Those without a result because of an error."""
    partial: bool
    """The totals leave out the bad rows."""
    unconverged: int
    converged: bool
    """Every asset with a result, and both totals."""
    expected_failures: Total
    p_any_failure: Total
    """That at least one asset fails within the horizon."""
    inspections_due: int | None
    """The assets that reach the risk limit within the horizon; null without a limit."""
    methods: dict[str, int]
    """How many assets each served."""
    evaluations: int
    """The lives that were grown."""
    shared_inputs: dict[str, Summary] = Field(default_factory=dict)
    """Given the findings and the survival of all assets."""
    ranking: list[AssetRisk]
    """The 100 most at risk. `/v1/jobs/{id}/assets` pages through all, and the artifact `assets.csv` holds them."""
    errors: list[AssetRisk]
    """The first 100 bad rows."""


class FleetRequest(CrackedPart, Request[FleetResult]):
    """Which of many assets of one design are most at risk, and when each must be inspected."""

    result_type = FleetResult
    kind: Literal["fleet"] = "fleet"
    initiation: Initiation | None = None
    correlations: list[Correlation] = Field(default_factory=list, max_length=2000)
    assets: Table
    """Columns: `id`, `age` in cycles, `cycles_per_day`, `in_service` (a date), `severity`, and overrides that are named
    by their path, such as `geometry.thickness`."""
    findings: Table | None = None
    """Columns: `asset`, `at` in cycles or `date`, `outcome`, `technique`, `size` and `sizing_std`."""
    techniques: dict[str, FleetTechnique] = Field(default_factory=dict, max_length=1000)
    """By the names that the findings use. If there is only one, they need not name it."""
    repair: FleetRepair | None = None
    horizon: Horizon
    as_of: Annotated[datetime.date, BeforeValidator(_no_number)] | None = None
    """The day on which the assets have their `age`, and the horizon starts."""
    risk_limit: FleetRiskLimit | None = None
    shared: list[str] = Field(default_factory=list, max_length=3)
    """The random inputs that have one unknown value for the whole fleet. All others vary from asset to asset."""
    method: FleetMethod = FleetMethod()

    def part(self) -> RandomPart:
        """The model of an asset without overrides or findings."""
        fields = {name: getattr(self, name) for name in RandomPart.model_fields if name in self.model_fields_set}
        return RandomPart.model_construct(**fields)

    @property
    def p_f_limit(self) -> float | None:
        return self.risk_limit.p_f if self.risk_limit else None

    def repeats(self) -> int:
        return len(next(iter(self.assets.columns.values()))) if isinstance(self.assets, InlineTable) else 1

    def faults(self) -> Iterator[Fault]:
        part = self.part()
        yield from part.faults()
        variables = random_paths(part)
        for index, path in enumerate(self.shared):
            if path not in variables:
                yield f"shared.{index}", f"'{path}' is not a random input. Those are: {', '.join(variables) or 'none'}."
            elif path in self.shared[:index]:
                yield f"shared.{index}", "This input is named twice. Keep one."
        for name in ("techniques", "repair"):
            if getattr(self, name) and self.findings is None:
                yield name, "Only findings use this. Give `findings`, or leave it out."
