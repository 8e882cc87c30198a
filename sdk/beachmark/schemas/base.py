"""What every schema is built from: strict numbers, refusal of unknown fields, and errors that name their field."""

import difflib
from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Self

from pydantic import (
    AllowInfNan,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    Strict,
    ValidationError,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from beachmark.schemas.arrays import without_arrays


def _whole(value: Any) -> Any:
    """JSON does not tell 100000 from 1e5."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


Number = Annotated[float, Strict(), AllowInfNan(False)]
Positive = Annotated[Number, Field(gt=0)]
NonNegative = Annotated[Number, Field(ge=0)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Flag = Annotated[bool, Strict()]
Whole = BeforeValidator(_whole)
"""Goes last in an integer's annotation, after its bounds: `Annotated[int, Strict(), Field(ge=2), Whole]`."""
Count = Annotated[int, Strict(), Field(ge=1, le=2**53), Whole]
Seed = Annotated[int, Strict(), Field(ge=0, le=2**53), Whole]

Fault = tuple[str, str]
"""A dotted path below the object that is checked (empty for the object itself), and what to do about it."""


def _detail(location: Iterable[str | int], code: str, message: str) -> InitErrorDetails:
    error = PydanticCustomError(code, "{message}", {"message": message})
    return InitErrorDetails(type=error, loc=tuple(location), input=None)


def _location(path: str) -> list[str | int]:
    return [int(step) if step.isdigit() else step for step in path.split(".") if step]


class Spec(BaseModel):
    """A part of a request. Unknown fields are refused, since a misspelt option must never be ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, use_attribute_docstrings=True)

    def faults(self) -> Iterator[Fault]:
        """Rules that span several fields; they run once each field is valid."""
        return iter(())

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        data = without_arrays(data)
        unknown = [key for key in data if key not in cls.model_fields] if isinstance(data, dict) else []
        if not unknown:
            spec = handler(data)
            details = [_detail(_location(path), "invalid", message) for path, message in spec.faults()]
            if not details:
                return spec
        else:
            details = [_detail([str(key)], "unknown_field", cls._mend_unknown(str(key))) for key in unknown]
            try:
                handler({key: value for key, value in data.items() if key not in unknown})
            except ValidationError as error:
                details += [_detail(row["loc"], row["type"], row["msg"]) for row in error.errors()]
        raise ValidationError.from_exception_data(cls.__name__, details)

    @classmethod
    def _mend_unknown(cls, key: str) -> str:
        close = difflib.get_close_matches(key.lower(), cls.model_fields, n=1)
        advice = f"Did you mean '{close[0]}'?" if close else f"The fields here are: {', '.join(cls.model_fields)}."
        return f"Unknown field. {advice}"

    def given(self, *names: str) -> set[str]:
        """Which of these optional fields hold a value."""
        return {name for name in names if getattr(self, name) is not None}


class Record(BaseModel):
    """A part of a response. Unknown fields are kept, so that an older client reads a newer service."""

    model_config = ConfigDict(
        extra="allow",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )


def walk(node: object, path: str = "") -> Iterator[tuple[str, BaseModel]]:
    """Every schema object in a request, with its dotted path."""
    if isinstance(node, BaseModel):
        yield path, node
        children: Iterable[tuple[object, object]] = iter(node)
    elif isinstance(node, list | tuple) and node and isinstance(node[0], BaseModel):
        children = enumerate(node)
    elif isinstance(node, dict):
        children = node.items()
    else:
        return
    for name, child in children:
        yield from walk(child, join(path, str(name)))


def join(*steps: str) -> str:
    return ".".join(step for step in steps if step)
