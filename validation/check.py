"""One row of the validation table."""

import importlib
import pkgutil
from dataclasses import dataclass
from types import ModuleType

from validation import topics


@dataclass(frozen=True)
class Check:
    name: str
    source: str
    reference: float
    ours: float
    relative: float = 0.0
    absolute: float = 0.0
    """The two tolerances add."""
    at_most: bool = False
    """Any value below the reference holds too."""
    compared_only: bool = False
    """Shown, but not required to agree, such as a prediction beside one measurement."""

    @property
    def holds(self) -> bool:
        excess = self.ours - self.reference
        allowed = self.absolute + self.relative * abs(self.reference)
        return self.compared_only or (excess if self.at_most else abs(excess)) <= allowed

    @property
    def tolerance(self) -> str:
        if self.compared_only or self.at_most:
            return "compared only" if self.compared_only else "at most"
        parts = [
            f"{100 * self.relative:.2g}%" if self.relative else "",
            f"{self.absolute:.2g}" if self.absolute else "",
        ]
        return " + ".join(filter(None, parts)) or "exact"


def all_topics() -> list[ModuleType]:
    return [
        importlib.import_module(f"{topics.__name__}.{found.name}") for found in pkgutil.iter_modules(topics.__path__)
    ]
