"""Random growth: plug-ins that wrap any law, and multiply its rate by a lognormal factor with median 1."""

import math
from dataclasses import replace

import numpy as np

from beachmark.schemas.growth.scatter import FieldScatter, ProcessScatter, Scatter, VariableScatter
from beachmark_engine.arrays import Array
from beachmark_engine.errors import InputError
from beachmark_engine.fracture import frame as f
from beachmark_engine.fracture.pieces import Law, Schedule
from beachmark_engine.native.plugins import Children, Numbers, Piece, Plugin, Rows, call
from beachmark_engine.native.vector_math import exp, larger, log, smaller
from beachmark_engine.probability.expansions import averaged_lognormal, karhunen_loeve
from beachmark_engine.values import Values

_SCHEDULED_LOG_FACTOR = f.SCHEDULED + 4
_NODES = 128
_KEPT_VARIANCE, _USUAL_MOST_TERMS = 0.98, 64
_BLOCKS_AHEAD = 16
_BLOCK_EDGES = np.concatenate(
    [[0.0], np.geomspace(1 / 200, 1 / 8, 12)[:-1], np.geomspace(1 / 8, 1, 33), np.geomspace(1, 100, 21)[1:]]
)
"""Over the horizon. Within a block the summed growth lacks variance, by at most a quarter of its share of the life."""


@Plugin
def steady_factor(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    call(children[0], lanes, frame)
    for lane in range(lanes):
        frame[f.RATE, lane] *= parameters[0, lane]


@Plugin
def scheduled_factor(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    call(children[0], lanes, frame)
    for lane in range(lanes):
        frame[f.RATE, lane] *= exp(frame[_SCHEDULED_LOG_FACTOR, lane])


@Plugin
def field_factor(lanes: int, parameters: Rows, table: Numbers, frame: Rows, children: Children) -> None:
    """The parameters are ln(factor) at nodes evenly spaced in ln ΔK; the table holds the first, and their density."""
    call(children[0], lanes, frame)
    for lane in range(lanes):
        place = smaller(larger((log(frame[f.DELTA_K, lane]) - table[0]) * table[1], 0.0), _NODES - 1 - 1e-9)
        node = int(place)
        below, above = parameters[node, lane], parameters[node + 1, lane]
        frame[f.RATE, lane] *= exp(below + (place - node) * (above - below))


def with_scatter(law: Law, spec: Scatter | None, values: Values) -> Law:
    """`values` are at `growth`."""
    match spec:
        case VariableScatter():
            factor = np.exp(spec.sigma * values.scores("scatter", 1)[:, 0])
            return replace(law, piece=Piece(steady_factor, [factor], children=[law.piece]))
        case ProcessScatter():
            schedule = law.schedule.joined(_schedule(spec, values))
            return replace(law, piece=Piece(scheduled_factor, children=[law.piece]), schedule=schedule)
        case FieldScatter():
            table, modes = values.once("field", lambda: _field_modes(spec, values))
            log_factors = modes @ values.scores("scatter", modes.shape[1]).T
            return replace(law, piece=Piece(field_factor, list(log_factors), table, [law.piece]))
    return law


def _schedule(spec: ProcessScatter, values: Values) -> Schedule:
    horizon = values.study.horizon
    if not math.isfinite(horizon):
        raise InputError(values.path("scatter"), "A process over cycles needs a service life. Give `cycles`.")
    edges, now = max(horizon, 1.0) * _BLOCK_EDGES, values.study.now
    if horizon / 2 < now < horizon:
        # The stretch after a late finding decides p_F, and would else lie within a block or two.
        ahead = np.linspace(now, horizon, _BLOCKS_AHEAD + 1)
        edges = np.sort(np.append(edges[(edges < now * (1 - 1e-6)) | (edges > horizon * (1 + 1e-6))], ahead))
    means, modes = values.once(
        ("process", horizon), lambda: averaged_lognormal(edges, spec.sigma, spec.correlation_length)
    )
    log_factors = means + values.scores("scatter", modes.shape[1]) @ modes.T
    return Schedule(np.append(edges[1:-1], math.inf), {_SCHEDULED_LOG_FACTOR: log_factors})


def _field_modes(spec: FieldScatter, values: Values) -> tuple[Array, Array]:
    """The plug-in's table, and nodes × terms. The nodes crowd at low ΔK, where a crack spends its life."""
    nodes = np.geomspace(spec.delta_k[0], spec.delta_k[-1], _NODES)
    sigma = np.interp(nodes, spec.delta_k, np.broadcast_to(spec.sigma, len(spec.delta_k)))
    modes = karhunen_loeve(np.exp(-np.abs(nodes[:, None] - nodes) / spec.correlation_length))
    kept = np.cumsum(np.mean(modes**2, axis=0))
    terms = min(spec.terms or min(int(np.searchsorted(kept, _KEPT_VARIANCE)) + 1, _USUAL_MOST_TERMS), len(kept))
    if kept[terms - 1] < 0.8 or (1 - kept[terms - 1]) * np.mean(sigma**2) > 0.02:
        message = f"{terms} terms keep {kept[terms - 1]:.0%} of the field's variance. Give more, or narrow delta_k."
        values.study.context.warn("scatter_truncated", message, values.path("scatter.terms"))
    if nodes[1] - nodes[0] > spec.correlation_length:
        message = "The field's nodes lie further apart than this, which overstates the scatter of life. Narrow delta_k."
        values.study.context.warn("scatter_unresolved", message, values.path("scatter.correlation_length"))
    table = [math.log(nodes[0] * values.study.units.size("sif")), (_NODES - 1) / math.log(nodes[-1] / nodes[0])]
    return np.array(table), sigma[:, None] * modes[:, :terms]
