"""How an analysis ends without a result."""


class InputError(Exception):
    """A fault of the request that shows only once its data are read or its model is run."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(field, message)
        self.field, self.message = field, message

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Cancelled(Exception):
    """Raised from `Context.progress` once nobody wants the result."""


class OutOfTime(Exception):
    """The deadline passed before there was any answer to give."""
