"""The look of the plots, and how they become SVG. matplotlib's settings are global: draw in one thread only."""

import io
import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeVar

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, NullLocator, ScalarFormatter
from numpy.typing import NDArray

from beachmark_service.reports.content import Plot
from beachmark_service.reports.wording import number, power_of_ten

# Okabe and Ito's colours, which stay apart for the colour-blind.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c6d31")
BLUE, RED, GREEN = COLOURS[:3]
GREY, INK = "#7a828a", "#1c2329"
MARKERS = "osD^vP<>"
MOST_BARS = 15
_MOST_POINTS = 2000
_HALF_WIDTH = 4.3
_Point = TypeVar("_Point")
_NOT_IN_XML = re.compile("[\x00-\x09\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a user's $ is a dollar
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "beachmark",
    "font.family": ["sans-serif"],
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "font.size": 9,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e6e9ec",
    "figure.constrained_layout.wspace": 0.06,
    "figure.constrained_layout.w_pad": 0.06,
    "savefig.dpi": 160,
}
# The text stays text in the SVG, so the reader's fonts supply what ours lacks.
warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from|Matplotlib currently does not support", UserWarning)


def svg(*plots: Plot) -> str:
    """Side by side."""
    with matplotlib.rc_context(_STYLE):
        width = sum(_HALF_WIDTH * (2 if plot.wide else 1) for plot in plots)
        figure = Figure((width, max(plot.height for plot in plots)), layout="constrained")
        for plot, axes in zip(plots, figure.subplots(1, len(plots), squeeze=False)[0], strict=True):
            plot.draw(axes)
        for axes in figure.axes:
            _number_ticks(axes.xaxis)
            _number_ticks(axes.yaxis)
        for text in figure.findobj(Text):
            text.set_text(_NOT_IN_XML.sub(" ", text.get_text()))
        file = io.StringIO()
        figure.savefig(file, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return "<svg" + file.getvalue().partition("<svg")[2]


def _number_ticks(axis: Axis) -> None:
    """Ticks read like the report's other numbers, and have room for that."""
    scale, (low, high) = axis.get_scale(), sorted(axis.get_view_interval())
    is_named = not isinstance(axis.get_major_formatter(), ScalarFormatter) and scale == "linear"
    if is_named or not len(axis.get_majorticklocs()):
        return
    in_decades = scale == "symlog" or (scale == "log" and high > 100 * low)
    if scale == "log" and high > 6 * low:
        subs = (1,) if in_decades else (1, 2, 5) if high < 30 * low else (1, 3)
        axis.set_major_locator(LogLocator(subs=subs, numticks=9))
    elif not in_decades:
        is_long = axis is axis.axes.xaxis and not 1e-2 < max(-low, high) < 1e4
        axis.set_major_locator(MaxNLocator(5 if is_long else 6, steps=[1, 2, 2.5, 5, 10]))
        axis.set_minor_locator(NullLocator())

    def label(value: float, _: object) -> str:
        if in_decades and value > 0 and not 0.005 < low < high < 2000:
            return power_of_ten(round(math.log10(value)))
        return "0" if scale == "linear" and abs(value) < 1e-9 * (high - low) else number(value, 8)

    axis.set_major_formatter(label)
    axis.set_minor_formatter(NullFormatter())


def floats(values: Iterable[float | None]) -> NDArray[np.float64]:
    """None becomes a gap in the line."""
    return np.array(list(values), dtype=float)


def positive(values: Iterable[float | None]) -> NDArray[np.float64]:
    """For a log axis."""
    array = floats(values)
    return np.where(array > 0, array, np.nan)


def thinned(points: list[_Point]) -> list[_Point]:
    """Evenly, to as many as a plot can show."""
    return points[:: len(points) // _MOST_POINTS + 1]


def scale_for(values: Iterable[float | None], ratio: float = 30) -> Literal["log", "linear"]:
    """Log where all are above 0, and span more than this ratio."""
    known = [value for value in values if value is not None]
    return "log" if known and min(known) > 0 and max(known) > ratio * min(known) else "linear"


def short(text: str, most: int = 30) -> str:
    """A user's name for something, on one line and cut in the middle."""
    text = " ".join(_NOT_IN_XML.sub(" ", text).split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"


def series(text: str) -> str:
    """The same for a legend, from which matplotlib drops what starts with an underscore."""
    return f"\u200b{short(text, 40)}"


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def letters_across(axes: Axes) -> int:
    """About how many small letters fit the plot's width."""
    return int(18 * axes.bbox.width / axes.figure.dpi)


def legend(axes: Axes, columns: int = 2, title: str | None = None) -> None:
    """Above the plot, where it hides nothing."""
    handles, labels = axes.get_legend_handles_labels()
    if unique := dict(zip(labels, handles, strict=True)):
        columns = min(columns, max(1, letters_across(axes) // (max(map(len, unique)) + 7)))
        options: dict[str, Any] = {"ncols": columns, "borderaxespad": 0.2, "columnspacing": 1.2, "handlelength": 1.6}
        axes.legend(unique.values(), unique, loc="lower left", bbox_to_anchor=(0, 1), title=title, **options)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Rows 0, 1, … from the top."""
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    axes.set_ylim(max(len(names), 4) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.grid(False, axis="y")


def bars(
    axes: Axes,
    values: Sequence[tuple[str, float]],
    label: str,
    colours: Sequence[str] | str = BLUE,
    text: Callable[[float], str] = lambda value: number(round(value, 3), 2),
) -> None:
    drawn = axes.barh(range(len(values)), [value for _, value in values], 0.5, color=colours)
    axes.bar_label(drawn, [text(value) for _, value in values], padding=3, fontsize=8)
    name_rows(axes, [name for name, _ in values])
    axes.margins(x=0.25)
    axes.set_xlabel(label)


def equality(axes: Axes) -> None:
    """The line y = x, over what has been drawn."""
    ends = (min(axes.get_xlim()[0], axes.get_ylim()[0]), max(axes.get_xlim()[1], axes.get_ylim()[1]))
    axes.plot(ends, ends, color=GREY, linewidth=1, zorder=1)
    axes.set(xlim=ends, ylim=ends)
