"""Kind `sn_fit`."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from beachmark.schemas.kinds.sn_fit import SnFitRequest, SnFitResult
from beachmark_service.reports.content import Attachments, Content, Plot, table
from beachmark_service.reports.drawing import INK, colour, equality, floats, legend, scale_for, thinned
from beachmark_service.reports.wording import count, interval, measure, number, percent, with_unit, words

_PARAMETERS = {
    "log_threshold_cycles": "B",
    "log_endurance_limit": "C",
    "location": "λ",
    "scale": "δ",
    "shape": "β",
}
_MOST_SIZES = 4


def describe(result: SnFitResult, _: SnFitRequest, __: Attachments) -> Content:
    field, runouts = result.field, sum(test.runout for test in result.tests)
    limit, ends = measure(result.endurance_limit, field.parameter_unit), result.intervals.get("log_endurance_limit")
    within = f" ({percent(result.confidence)} interval {interval(np.exp(ends).tolist())})" if ends else ""
    sizes = list(dict.fromkeys(measure(line.size.value, line.size.unit) for line in result.percentiles))[:_MOST_SIZES]
    bands = f", with {percent(result.confidence)} intervals" if result.bootstrap else ""
    plots = [
        Plot(f"The tests, each of its own size, and the S-N field of {size}{bands}.", partial(_field, result, size))
        for size in sizes
    ]
    if not runouts:
        plots += [Plot("The tests under the fitted field. A good fit follows the line.", partial(_check, result))]
    parameters = [
        (f"{symbol}: {name}", number(getattr(field, name), 5), interval(result.intervals.get(name), 4))
        for name, symbol in _PARAMETERS.items()
    ]
    models = [
        (words(fit.model), number(fit.aic, 5), number(fit.log_likelihood, 5), fit.quantile_error, fit.converged)
        for fit in result.comparison
    ]
    return Content(
        "S-N field from tests",
        f"The field fitted to {len(result.tests):,} tests{'' if result.converged else ', which did not converge,'} "
        f"has an endurance limit of {limit}{within}, "
        f"and starts no crack before {number(result.threshold_cycles)} cycles.",
        [] if result.converged else ["The fit did not converge. Do not rely on this field."],
        {
            "Method": words(result.method),
            "Run-outs": runouts,
            "Reference size": measure(field.reference_size.value, field.reference_size.unit),
            "Basquin exponent": result.basquin.exponent,
            "Bootstrap refits": count(result.bootstrap),
            "Converged": result.converged,
        },
        plots,
        [
            table("The field", ["Parameter", "Value", f"{percent(result.confidence)} interval"], parameters),
            table("Models, best first", ["Model", "AIC", "Log likelihood", "Quantile error", "Converged"], models),
        ],
    )


def _field(result: SnFitResult, size: str, axes: Axes) -> None:
    lines = [line for line in result.percentiles if measure(line.size.value, line.size.unit) == size]
    for index, line in enumerate(lines):
        order = np.argsort(line.parameters)
        levels = floats(line.parameters)[order]
        axes.plot(
            floats(line.cycles)[order], levels, color=colour(index), linewidth=1.2, label=percent(line.probability)
        )
        if line.lower and line.upper:
            ends = floats(line.lower)[order], floats(line.upper)[order]
            axes.fill_betweenx(levels, *ends, color=colour(index), alpha=0.13, linewidth=0)
    for runout, sign, face, label in ((False, "o", INK, "failure"), (True, ">", "white", "run-out")):
        if tests := thinned([(test.cycles, test.parameter) for test in result.tests if test.runout == runout]):
            axes.plot(*np.array(tests).T, sign, color=INK, markerfacecolor=face, markersize=3 + 2 * runout, label=label)
    name = {"swt": "SWT parameter", "other": "Damage parameter"}.get(result.field.parameter, result.field.parameter)
    axes.set(xlabel="Cycles", ylabel=with_unit(name[0].upper() + name[1:], result.field.parameter_unit), xscale="log")
    axes.set_yscale(scale_for((test.parameter for test in result.tests), 6))
    # Towards the endurance limit the lines run off to any life.
    medians = [life for line in lines for life in line.cycles if life]
    longest = max(max(test.cycles for test in result.tests), min(medians, default=0))
    axes.set_xlim(right=min(axes.get_xlim()[1], 30 * longest))
    legend(axes, 4)


def _check(result: SnFitResult, axes: Axes) -> None:
    fitted = sorted(test.probability for test in result.tests)
    pairs = thinned([((rank + 0.5) / len(fitted), value) for rank, value in enumerate(fitted)])
    axes.plot(*np.array(pairs).T, "o", markersize=3)
    axes.set(xlabel="Share of the tests, by rank", ylabel="Fitted probability of failure")
    equality(axes)
