"""An analysis's only link to the world outside it."""

import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from beachmark.schemas.datasets import StoredColumns
from beachmark.schemas.request import ResultWarning
from beachmark.schemas.tables import DatasetTable, InlineTable
from beachmark.schemas.units import Units
from beachmark_engine.errors import InputError
from beachmark_engine.stated_units import clashing_dimension
from beachmark_engine.tables import Column, Columns, column_of


@dataclass(frozen=True)
class Artifact:
    """A file that belongs to a result, such as a hazard map."""

    media_type: str
    content: bytes


@dataclass(frozen=True)
class Context:
    seed: int = 0
    """For a request that names none. The job keeps it, so that a second attempt gives the same numbers."""
    threads: int = 1
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    on_progress: Callable[[float], None] = lambda _: None
    """Raises `Cancelled` to stop the analysis."""
    datasets: Mapping[str, Mapping[str, Column]] = field(default_factory=dict)
    """The columns of each dataset that the request names, by id."""
    artifacts: dict[str, Artifact] = field(default_factory=dict)
    warnings: list[ResultWarning] = field(default_factory=list)
    units: Units | None = None
    """The request's, which the units that a dataset states are checked against."""

    def progress(self, fraction: float) -> None:
        """Call it several times a second: it is also where a cancel takes effect."""
        self.on_progress(min(max(fraction, 0.0), 1.0))

    def stage(self, start: float, end: float) -> "Context":
        """For a step that spans this part of the whole."""
        return replace(self, on_progress=lambda fraction: self.progress(start + fraction * (end - start)))

    def out_of_time(self) -> bool:
        return time.monotonic() > self.deadline

    def warn(self, code: str, message: str, field: str | None = None) -> None:
        """Adds to the result's warnings, once for each code and field."""
        if not any((known.code, known.field) == (code, field) for known in self.warnings):
            self.warnings.append(ResultWarning(code=code, message=message, field=field))

    def warn_of_unused_columns(self, table: Columns, known: Iterable[str]) -> None:
        """Where columns are optional, a misspelt one would change the answer unseen."""
        names = list(known)
        read = {table.own_name(name) for name in names if name in table}
        if unused := [name for name in table.names if name not in read]:
            message = f"These columns are not used: {', '.join(unused)}. The known ones are: {', '.join(names)}."
            self.warn("unused_column", message, table.field)

    def attach(self, name: str, media_type: str, content: bytes) -> None:
        self.artifacts[name] = Artifact(media_type, content)

    def table(self, table: InlineTable | DatasetTable, field: str) -> Columns:
        if isinstance(table, InlineTable):
            return Columns({name: column_of(cells) for name, cells in table.columns.items()}, field)
        if table.dataset not in self.datasets:
            raise InputError(f"{field}.dataset", f"There is no dataset '{table.dataset}'. Upload it first.")
        columns = self.datasets[table.dataset]
        stored = Columns(columns, f"{field}.rename")
        renamed = {name: stored.own_name(source) for name, source in table.rename.items()}
        new = Columns({name: columns[source] for name, source in renamed.items()}, field)
        sources = {name: name for name in columns if name not in renamed.values() and name not in new} | renamed
        known = columns.described if isinstance(columns, StoredColumns) else {}
        return Columns(
            {name: columns[source] for name, source in sources.items()},
            field,
            {name: known[source] for name, source in sources.items() if source in known},
            partial(self._check_unit, field),
        )

    def _check_unit(self, field: str, column: str, unit: str) -> None:
        if self.units and (dimension := clashing_dimension(unit, self.units)):
            message = (
                f"The file gives column '{column}' in {unit}, and the request's {dimension} unit is "
                f"{getattr(self.units, dimension)}. Values are never converted: check the units or the scale."
            )
            self.warn("column_unit_differs", message, field)
