"""The typed client of Beachmark, the probabilistic fatigue service."""

import importlib
from typing import TYPE_CHECKING

from pydantic.alias_generators import to_snake

from beachmark._version import __version__
from beachmark.async_client import AsyncClient
from beachmark.client import Client
from beachmark.errors import (
    ApiError,
    BeachmarkError,
    Conflict,
    ConnectionFailed,
    InvalidRequest,
    JobCancelled,
    JobError,
    JobFailed,
    NotFound,
    TooLarge,
    TooManyJobs,
    Unauthorized,
    Unavailable,
    WaitTimeout,
)
from beachmark.frames import DoubtfulResult, to_pandas
from beachmark.progress import ProgressBar
from beachmark.schemas.datasets import Dataset, ReadOptions
from beachmark.schemas.jobs import Job, JobSummary
from beachmark.schemas.kinds import parse_request
from beachmark.schemas.units import Units

if TYPE_CHECKING:
    from beachmark.schemas.kinds.crack_path import CrackPathRequest, CrackPathResult
    from beachmark.schemas.kinds.design import DesignRequest, DesignResult
    from beachmark.schemas.kinds.distribution_fit import DistributionFitRequest, DistributionFitResult
    from beachmark.schemas.kinds.fleet import FleetRequest, FleetResult
    from beachmark.schemas.kinds.growth_fit import GrowthFitRequest, GrowthFitResult
    from beachmark.schemas.kinds.initiation import InitiationRequest, InitiationResult
    from beachmark.schemas.kinds.inspection_plan import InspectionPlanRequest, InspectionPlanResult
    from beachmark.schemas.kinds.life import LifeRequest, LifeResult
    from beachmark.schemas.kinds.load_analysis import LoadAnalysisRequest, LoadAnalysisResult
    from beachmark.schemas.kinds.reliability import ReliabilityRequest, ReliabilityResult
    from beachmark.schemas.kinds.sif_surrogate import SifSurrogateRequest, SifSurrogateResult
    from beachmark.schemas.kinds.sn_fit import SnFitRequest, SnFitResult
    from beachmark.schemas.kinds.sweep import SweepRequest, SweepResult
    from beachmark.schemas.kinds.system import SystemRequest, SystemResult

__all__ = [
    "ApiError",
    "AsyncClient",
    "BeachmarkError",
    "Client",
    "Conflict",
    "ConnectionFailed",
    "CrackPathRequest",
    "CrackPathResult",
    "Dataset",
    "DesignRequest",
    "DesignResult",
    "DistributionFitRequest",
    "DistributionFitResult",
    "DoubtfulResult",
    "FleetRequest",
    "FleetResult",
    "GrowthFitRequest",
    "GrowthFitResult",
    "InitiationRequest",
    "InitiationResult",
    "InspectionPlanRequest",
    "InspectionPlanResult",
    "InvalidRequest",
    "Job",
    "JobCancelled",
    "JobError",
    "JobFailed",
    "JobSummary",
    "LifeRequest",
    "LifeResult",
    "LoadAnalysisRequest",
    "LoadAnalysisResult",
    "NotFound",
    "ProgressBar",
    "ReadOptions",
    "ReliabilityRequest",
    "ReliabilityResult",
    "SifSurrogateRequest",
    "SifSurrogateResult",
    "SnFitRequest",
    "SnFitResult",
    "SweepRequest",
    "SweepResult",
    "SystemRequest",
    "SystemResult",
    "TooLarge",
    "TooManyJobs",
    "Unauthorized",
    "Unavailable",
    "Units",
    "WaitTimeout",
    "__version__",
    "parse_request",
    "to_pandas",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        """A kind's types are built on first use, which keeps the start of a program quick."""
        if name not in __all__:
            raise AttributeError(f"module 'beachmark' has no attribute {name!r}")
        kind = to_snake(name).rpartition("_")[0]
        return getattr(importlib.import_module(f"beachmark.schemas.kinds.{kind}"), name)

    def __dir__():
        return __all__
