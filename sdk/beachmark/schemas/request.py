"""What every request and every result has, whatever its kind."""

from typing import Annotated, Any, ClassVar, Generic, TypeVar, cast

from pydantic import Field, StringConstraints

from beachmark.schemas.base import Positive, Record, Spec


class ResultWarning(Record):
    """A reason to doubt a result."""

    code: str
    """Stable, for programs."""
    message: str
    field: str | None = None
    """The path of the input that it concerns."""


class Result(Record):
    kind: str
    version: str = ""
    """Of the service that computed it."""
    seed: int | None = None
    """With the version, it reproduces the result. Null where nothing is drawn at random."""
    warnings: list[ResultWarning] = Field(default_factory=list)

    # The modules that present a result import this one, and most programs never need them.
    def __str__(self) -> str:
        from beachmark._display import as_text

        return as_text(self)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        from beachmark._display import as_html

        return as_html(self)

    def to_pandas(self, table: str | None = None) -> Any:
        """The kind's main table as a data frame, or the one at a dotted path such as `sensitivity`."""
        from beachmark.frames import frame_of

        return frame_of(self, table)


ResultT_co = TypeVar("ResultT_co", bound=Result, covariant=True)
LabelName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_./-]{0,62}$")]


class Request(Spec, Generic[ResultT_co]):
    """Its type parameter lets a type checker infer the result's type from the request's."""

    result_type: ClassVar[type[Result]]

    kind: str
    labels: dict[LabelName, Annotated[str, Field(max_length=256)]] = Field(default_factory=dict, max_length=32)
    """Your own tags; jobs can be listed by them."""
    deadline_seconds: Positive | None = None
    """Of running time. After it a sampling job returns what it has, marked unconverged."""

    def repeats(self) -> int:
        """How many times the job may spend its sampling budget, as a sweep does at each point."""
        return 1

    def parse_result(self, data: object) -> ResultT_co:
        return cast(ResultT_co, self.result_type.model_validate(data))
