"""The counts as loads that a request takes."""

from beachmark.schemas.kinds.load_analysis import FittedLoads, LoadAnalysisRequest
from beachmark.schemas.loads.stationary import ProcessLoad
from beachmark_engine.analyses.load_analysis.record import Counted
from beachmark_engine.context import Context
from beachmark_engine.loading.fitting.spectrum import Spectrum


def fitted_loads(
    counted: Counted,
    process: ProcessLoad | None,
    service: Spectrum | None,
    request: LoadAnalysisRequest,
    context: Context,
) -> FittedLoads:
    return FittedLoads(process=process)
