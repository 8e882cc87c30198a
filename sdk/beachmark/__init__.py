"""The typed client of Beachmark, the probabilistic fatigue service."""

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
from beachmark.schemas.datasets import Dataset, ReadOptions
from beachmark.schemas.jobs import Job, JobSummary
from beachmark.schemas.kinds import parse_request
from beachmark.schemas.kinds.distribution_fit import DistributionFitRequest, DistributionFitResult
from beachmark.schemas.kinds.growth_fit import GrowthFitRequest, GrowthFitResult
from beachmark.schemas.kinds.initiation import InitiationRequest, InitiationResult
from beachmark.schemas.kinds.life import LifeRequest, LifeResult
from beachmark.schemas.kinds.reliability import ReliabilityRequest, ReliabilityResult
from beachmark.schemas.kinds.sn_fit import SnFitRequest, SnFitResult
from beachmark.schemas.units import Units

__all__ = [
    "ApiError",
    "AsyncClient",
    "BeachmarkError",
    "Client",
    "Conflict",
    "ConnectionFailed",
    "Dataset",
    "DistributionFitRequest",
    "DistributionFitResult",
    "GrowthFitRequest",
    "GrowthFitResult",
    "InitiationRequest",
    "InitiationResult",
    "InvalidRequest",
    "Job",
    "JobCancelled",
    "JobError",
    "JobFailed",
    "JobSummary",
    "LifeRequest",
    "LifeResult",
    "NotFound",
    "ReadOptions",
    "ReliabilityRequest",
    "ReliabilityResult",
    "SnFitRequest",
    "SnFitResult",
    "TooLarge",
    "TooManyJobs",
    "Unauthorized",
    "Unavailable",
    "Units",
    "WaitTimeout",
    "__version__",
    "parse_request",
]
