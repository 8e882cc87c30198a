"""What the clients raise."""

from beachmark.schemas.jobs import FieldError, JobSummary, Problem


def _describe(problem: Problem) -> str:
    fields = [f"  {error.field or '(request)'}: {error.detail}" for error in problem.errors]
    return "\n".join([f"{problem.title}:", *fields]) if fields else f"{problem.title}: {problem.detail}"


class BeachmarkError(Exception):
    """The base of all errors of the clients."""


class ConnectionFailed(BeachmarkError):
    """The service could not be reached, retries included."""


class ApiError(BeachmarkError):
    """The service refused a call. The subclass follows the HTTP status."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem

    def __str__(self) -> str:
        return _describe(self.problem)

    @property
    def errors(self) -> list[FieldError]:
        return self.problem.errors


class InvalidRequest(ApiError):
    """400 or 422. `errors` points at each bad field."""


class Unauthorized(ApiError):
    """401 or 403."""


class NotFound(ApiError):
    """404."""


class Conflict(ApiError):
    """409."""


class TooLarge(ApiError):
    """413."""


class TooManyJobs(ApiError):
    """429, retries included."""


class Unavailable(ApiError):
    """502, 503 or 504, retries included; or 507, when the store is full."""


class JobError(BeachmarkError):
    """A job gave no result."""

    def __init__(self, job: JobSummary) -> None:
        super().__init__(job)
        self.job = job


class JobFailed(JobError):
    @property
    def problem(self) -> Problem:
        return self.job.error or Problem(title="Failed", status=500)

    @property
    def errors(self) -> list[FieldError]:
        return self.problem.errors

    def __str__(self) -> str:
        return f"Job {self.job.id} failed. {_describe(self.problem)}"


class JobCancelled(JobError):
    def __str__(self) -> str:
        return f"Job {self.job.id} was cancelled."


class WaitTimeout(JobError, TimeoutError):
    """The wait ended, but the job goes on."""

    def __str__(self) -> str:
        return f"Job {self.job.id} is still {self.job.status}. Wait for it again, or cancel it."


_BY_STATUS: dict[int, type[ApiError]] = {
    400: InvalidRequest,
    401: Unauthorized,
    403: Unauthorized,
    404: NotFound,
    409: Conflict,
    413: TooLarge,
    422: InvalidRequest,
    429: TooManyJobs,
    **dict.fromkeys((502, 503, 504, 507), Unavailable),
}


def api_error(problem: Problem) -> ApiError:
    return _BY_STATUS.get(problem.status, ApiError)(problem)
