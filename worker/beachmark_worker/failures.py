"""The errors that a job can end with."""

from collections.abc import Sequence

from beachmark.schemas.jobs import FieldError, Problem


class JobFailure(Exception):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail)
        self.problem = problem


def invalid_request(errors: Sequence[FieldError]) -> Problem:
    first = f"{errors[0].field}: {errors[0].detail}" if errors[0].field else errors[0].detail
    detail = first if len(errors) == 1 else f"{first} ({len(errors) - 1} more in `errors`.)"
    return Problem(title="Invalid request", status=422, code="invalid_request", detail=detail, errors=list(errors))


def out_of_time(seconds: float) -> Problem:
    detail = f"The job had no answer after its {seconds:g} s of running time. Allow more, or ask for less."
    return Problem(title="Deadline exceeded", status=504, code="deadline_exceeded", detail=detail)


def not_finite(path: str) -> Problem:
    detail = (
        f"The analysis gave NaN or infinity for `{path}`, so there is no result. Check the inputs' sizes and units."
    )
    return Problem(title="Result not finite", status=500, code="result_not_finite", detail=detail)


def too_large(size: int, limit: int) -> Problem:
    detail = f"The result and its files take {size:,} bytes, and the limit is {limit:,}. Ask for less in one job."
    return Problem(title="Result too large", status=422, code="result_too_large", detail=detail)


def out_of_memory() -> Problem:
    detail = "The job needs more memory than the worker has. Ask for less in one job."
    return Problem(title="Out of memory", status=500, code="out_of_memory", detail=detail)


def internal(error: Exception) -> Problem:
    detail = f"The analysis stopped on a fault of its own ({type(error).__name__}). The worker's log has the details."
    return Problem(title="Internal error", status=500, code="internal_error", detail=detail)
