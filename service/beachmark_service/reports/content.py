"""What a report says about a result. Every string is plain text, which the page escapes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from matplotlib.axes import Axes

from beachmark.schemas.datasets import Dataset
from beachmark_service.reports.wording import cell

MOST_ROWS = 100


@dataclass(frozen=True)
class Attachments:
    """What the store holds for a job beside its request and its result."""

    datasets: Mapping[str, Dataset] = field(default_factory=dict)
    """By id, as far as they have not expired."""


@dataclass(frozen=True)
class Plot:
    caption: str
    draw: Callable[[Axes], object]
    wide: bool = False
    """Takes the page's whole width, and not half."""
    height: float = 3.1
    """In inches."""


@dataclass(frozen=True)
class Table:
    title: str
    headings: list[str]
    rows: list[list[str]]
    note: str = ""


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]], note: str = "") -> Table:
    """Leaves out columns that hold nothing, and says so where it cuts the rows short."""
    every = list(rows)
    shown = every[:MOST_ROWS]
    kept = [index for index in range(len(headings)) if any(row[index] not in (None, "") for row in shown)]
    if len(every) > MOST_ROWS:
        note = f"The first {MOST_ROWS} of {len(every):,} rows. {note}".strip()
    return Table(title, [headings[i] for i in kept], [[cell(row[i]) for i in kept] for row in shown], note)


@dataclass
class Content:
    title: str
    answer: str
    """One sentence."""
    doubts: list[str] = field(default_factory=list)
    """Why the answer cannot be taken as it stands. They are printed with it."""
    figures: dict[str, object] = field(default_factory=dict)
    """The main ones, by their labels. None is left out."""
    plots: list[Plot] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
