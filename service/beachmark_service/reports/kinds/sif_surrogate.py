"""Kind `sif_surrogate`."""

from collections.abc import Iterator
from functools import partial

from matplotlib.axes import Axes

from beachmark.schemas.kinds.sif_surrogate import LeftOutRun, SifSurrogateRequest, SifSurrogateResult
from beachmark_service.reports.content import Attachments, Content, Plot, Table, table
from beachmark_service.reports.drawing import GREY, MARKERS, colour, equality, legend
from beachmark_service.reports.wording import percent, unit, with_unit

_MODES = {"k_i": "K_I", "k_ii": "K_II", "k_iii": "K_III"}


def describe(result: SifSurrogateResult, _: SifSurrogateRequest, __: Attachments) -> Content:
    check = result.leave_one_out
    return Content(
        "Stress intensities from finite elements",
        f"The fitted geometry predicts a run that is left out to {percent(check.rms_error)} in the root mean square "
        f"and {percent(check.greatest_error)} at worst, and between the runs its standard deviation is at most "
        f"{percent(result.greatest_relative_std)} of K.",
        figures={
            "Runs": len({run.row for run in check.runs}),
            "Greatest error of a finest mesh": percent(
                max((abs(row.finest_error) for row in result.mesh_corrections), default=None)
            ),
        },
        plots=[
            Plot("Each run as the others predict it, with two standard deviations.", partial(_predicted, result)),
            Plot("The error of those predictions.", partial(_errors, result)),
        ]
        * bool(check.runs),
        tables=list(_tables(result)),
    )


def _series(result: SifSurrogateResult) -> dict[str, list[LeftOutRun]]:
    found: dict[str, list[LeftOutRun]] = {}
    for run in result.leave_one_out.runs:
        found.setdefault(", ".join(filter(None, (_MODES[run.mode], run.tip))), []).append(run)
    return found


def _predicted(result: SifSurrogateResult, axes: Axes) -> None:
    for index, (name, runs) in enumerate(_series(result).items()):
        pairs, spread = ([run.computed for run in runs], [run.predicted for run in runs]), [2 * run.std for run in runs]
        axes.errorbar(*pairs, spread, fmt=MARKERS[index], color=colour(index), linewidth=1, label=name)
    axes.set(xlabel=with_unit("Computed K", result.units.sif), ylabel=with_unit("Predicted K", result.units.sif))
    equality(axes)
    legend(axes, 3)


def _errors(result: SifSurrogateResult, axes: Axes) -> None:
    for index, (name, runs) in enumerate(_series(result).items()):
        pairs = [run.row for run in runs], [100 * run.error for run in runs]
        axes.plot(*pairs, MARKERS[index], color=colour(index), label=name)
    axes.axhline(0, color=GREY, linewidth=1)
    axes.set(xlabel="Row of the table", ylabel="Error (% of K)")
    legend(axes, 3)


def _tables(result: SifSurrogateResult) -> Iterator[Table]:
    size, k = with_unit("Size", result.units.length), with_unit("K", result.units.sif)
    yield table(
        "The cracks to compute next",
        [size, "Aspect ratio", "Standard deviation of K there"],
        [(point.size, point.aspect_ratio, percent(point.relative_std)) for point in result.next_points],
    )
    yield table(
        "Mesh convergence",
        ["Rows", "Mode", f"Extrapolated {k}", "Order", "Error of the coarsest", "Error of the finest"],
        [
            (
                row.rows,
                _MODES[row.mode],
                row.extrapolated,
                row.order,
                *map(percent, (row.coarsest_error, row.finest_error)),
            )
            for row in result.mesh_corrections
        ],
    )
    yield table(
        f"Predictions for a load of 1 {unit(result.units.stress)}",
        [size, "Aspect ratio", "Tip", "Channel", "Mode", k, "Standard deviation"],
        [(p.size, p.aspect_ratio, p.tip, p.channel, _MODES[p.mode], p.k, p.std) for p in result.predictions],
    )
