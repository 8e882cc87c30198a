"""Kind `initiation`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from beachmark.schemas.initiation import Size
from beachmark.schemas.kinds.initiation import (
    ConstantRange,
    HotSpot,
    InitiationLife,
    InitiationPoint,
    InitiationRequest,
    InitiationResult,
    PartPercentile,
)
from beachmark.schemas.quantities import Quantity
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.context import Context
from beachmark_engine.errors import OutOfTime
from beachmark_engine.initiation.field import Field, hazard_of, probability_of, reported_lives, warn_of_peak
from beachmark_engine.initiation.hazard_map import attach_maps, map_cells
from beachmark_engine.initiation.hazard_view import hazard_view
from beachmark_engine.initiation.load_scales import Scales, refined_scales
from beachmark_engine.initiation.meshes import Elements, read_elements
from beachmark_engine.initiation.part import Part
from beachmark_engine.initiation.weakest_link import Exposure, log_lives
from beachmark_engine.parts.inputs import physical_marginal

_CURVE_POINTS = 60
_CURVE_LOADS = 25
_HOT_SPOTS = 20


@dataclass(frozen=True, eq=False)
class _Service:
    """A part under its load, averaged over the load's scale."""

    exposure: Exposure
    scales: Scales

    def probability(self, cycles: Array) -> Array:
        return np.minimum(self.scales.mean(lambda scale: probability_of(self.exposure.hazard(cycles, scale))), 1.0)

    def log_lives(self, probabilities: Array) -> Array:
        rounds = 9 if len(self.exposure.ranges) == 1 else 4
        return log_lives(self.probability, probabilities, self.exposure.field.log_threshold_cycles, rounds)


def analyse(request: InitiationRequest, context: Context) -> InitiationResult:
    elements = read_elements(request.mesh, request.field, context, "mesh")
    whole = _exposure(request, elements.part, context)
    blocks, is_random = len(whole.ranges) > 1, not isinstance(request.load.scale, float)
    coarse = blocks and is_random
    merged, groups = elements.part.merged(resolution=50, keep=100) if coarse else elements.part.merged()
    scales, median = _scales(request, replace(whole, part=merged), context)
    service = _Service(replace(whole, part=merged), scales)
    # Every element on its own wherever one pass over them is enough.
    exact, groups = (service, groups) if blocks or is_random else (_Service(whole, scales), np.arange(len(groups)))

    probability = float(exact.probability(np.array([request.cycles]))[0])
    lives = service.log_lives(np.array(request.probabilities))
    cycles = np.array(request.curve_cycles) if request.curve_cycles else _curve_cycles(request, lives)
    curve = zip(cycles, exact.probability(cycles), strict=True)
    percentiles = _percentiles(request, service.exposure, context)
    parameters = np.exp(elements.part.log_parameter(median * whole.ranges.max()))
    warn_of_peak(request.field, float(parameters.max()), context, "mesh")
    _warn_of_extrapolation(request, service, probability, median, context)

    densities = exact.exposure.densities(request.cycles, median)
    equivalent_size = _equivalent_size(request, exact.exposure.part, densities, context)
    columns, cells = _map_columns(request, elements, exact, groups, parameters), map_cells(elements)
    centres = cells.means(cells.points) if cells else None
    return InitiationResult(
        cycles=request.cycles,
        probability=probability,
        curve=[InitiationPoint(cycles=life, probability=value) for life, value in curve],
        lives=[
            InitiationLife(probability=wanted, cycles=life)
            for wanted, life in zip(request.probabilities, reported_lives(lives), strict=True)
        ],
        percentiles=percentiles,
        peak_parameter=float(parameters.max()),
        equivalent_size=equivalent_size,
        total_size=_size(request, float(elements.part.sizes.sum())),
        elements=len(elements.sizes),
        hot_spots=_hot_spots(columns, centres),
        hazard_map=None if centres is None else hazard_view(centres, columns["reference_probability"]),
        files=attach_maps(columns, cells, context.stage(0.9, 1)),
    )


def _exposure(request: InitiationRequest, part: Part, context: Context) -> Exposure:
    load = request.load
    blocks = [(load.range, 1.0)] if isinstance(load, ConstantRange) else [(b.range, b.cycles) for b in load.blocks]
    ranges, counts = np.array(blocks).T.copy()
    return Exposure(Field.of(request.field), part, ranges, counts, _heartbeat(context))


def _heartbeat(context: Context) -> Callable[[], None]:
    """The quadrature decides as it goes how much work there is, so the progress can only creep towards its end."""
    beats = 0

    def beat() -> None:
        nonlocal beats
        beats += 1
        context.progress(0.9 * beats / (beats + 2000))
        if context.out_of_time():
            raise OutOfTime

    return beat


def _scales(request: InitiationRequest, exposure: Exposure, context: Context) -> tuple[Scales, float]:
    """The quadrature over the load's scale, and its median."""
    scale = request.load.scale
    if isinstance(scale, float):
        return Scales(np.array([scale]), np.ones(1)), scale
    marginal = physical_marginal(scale, Quantity(lower=0), "load.scale", context)
    median = float(marginal.from_normal(0.0))
    # The rule must hold at the lives that will be reported too; a first rule finds them roughly.
    rough = _Service(exposure, refined_scales(marginal, lambda _: np.ones(1), 0.0, 0))
    lives = filter(None, reported_lives(rough.log_lives(np.array(request.probabilities))))
    probed = np.array([request.cycles, *lives, *(request.curve_cycles or [])])
    tolerance, halvings = (1e-5, 7) if len(exposure.ranges) == 1 else (1e-3, 5)
    scales = refined_scales(marginal, lambda value: probability_of(exposure.hazard(probed, value)), tolerance, halvings)
    if scales.error > 0.01:
        message = f"The average over the load's scale is uncertain by up to {scales.error:.0%}."
        context.warn("not_converged", message, "load.scale")
    return scales, median


def _curve_cycles(request: InitiationRequest, log_lives: Array) -> Array:
    ends = np.append(log_lives[np.isfinite(log_lives)], math.log(request.cycles))
    margin = 0.15 * np.ptp(ends) or 2.0
    return np.exp(np.linspace(ends.min() - margin, ends.max() + margin, _CURVE_POINTS))


def _percentiles(request: InitiationRequest, exposure: Exposure, context: Context) -> list[PartPercentile]:
    levels, top = exposure.part.loads, float(exposure.ranges.max())
    least, most = (levels[0], levels[-1]) if len(levels) > 1 else (top / 2, top * 2)
    loads = request.curve_loads or np.geomspace(least, most, _CURVE_LOADS).tolist()
    if exposure.part.is_beyond_levels(max(loads)):
        context.warn("load_beyond_levels", "Above the highest level, the parameter is extrapolated.", "curve_loads")
    targets, earliest = hazard_of(request.probabilities), exposure.field.log_threshold_cycles
    steady = (replace(exposure, ranges=np.array([load]), counts=np.ones(1)) for load in loads)
    lives = np.array([log_lives(one.hazard, targets, earliest, 8) for one in steady])
    return [
        PartPercentile(probability=probability, loads=loads, cycles=reported_lives(column))
        for probability, column in zip(request.probabilities, lives.T, strict=True)
    ]


def _warn_of_extrapolation(
    request: InitiationRequest, service: _Service, probability: float, median: float, context: Context
) -> None:
    exposure, top = service.exposure, float(service.exposure.ranges.max())

    def if_beyond(scale: float) -> Array:
        beyond = exposure.part.is_beyond_levels(scale * top)
        return probability_of(exposure.hazard(np.array([request.cycles]), scale)) if beyond else np.zeros(1)

    if exposure.part.is_beyond_levels(median * top) or service.scales.mean(if_beyond)[0] > 0.05 * probability:
        message = "Loads above the highest level matter, and there the parameter is extrapolated. Add a higher level."
        context.warn("load_beyond_levels", message, "mesh.levels")


def _size(request: InitiationRequest, in_reference_sizes: float) -> Size:
    unit = request.mesh.size_unit
    return Size(value=in_reference_sizes * request.field.reference_size.in_unit(unit), unit=unit)


def _equivalent_size(request: InitiationRequest, part: Part, densities: Array, context: Context) -> Size | None:
    """Equation 6."""
    if not densities.any():
        return None
    hazards = part.sizes * (densities / densities.max())
    if len(hazards) > 50 and hazards.max() > 0.5 * hazards.sum():
        message = "One element, or a few alike, carry most of the hazard. Check that the mesh resolves the peak."
        context.warn("peak_not_resolved", message, "mesh.elements")
    return _size(request, float(hazards.sum()))


def _map_columns(
    request: InitiationRequest, elements: Elements, service: _Service, groups: Integers, parameters: Array
) -> dict[str, Array]:
    sizes = elements.part.sizes / request.mesh.copies

    def at_scale(scale: float) -> Array:
        density = service.exposure.densities(request.cycles, scale)[groups]
        return probability_of(np.array([density * sizes, density]))

    def spread(values: Array) -> Array:
        every_row = np.zeros(len(elements.sizes))
        every_row[elements.rows] = values
        return every_row

    probability, of_reference = (spread(np.minimum(values, 1.0)) for values in service.scales.mean(at_scale))
    return {
        "element": np.arange(1.0, len(elements.sizes) + 1),
        "size": elements.sizes,
        "parameter": spread(np.where(parameters > 1e-200, parameters, 0.0)),
        "probability": probability,
        "log10_probability": np.log10(np.maximum(probability, 1e-30)),
        "reference_probability": of_reference,
    }


def _hot_spots(columns: dict[str, Array], centres: Array | None) -> list[HotSpot]:
    worst = np.lexsort((columns["parameter"], columns["reference_probability"]))[::-1][:_HOT_SPOTS]
    return [
        HotSpot(
            element=int(row) + 1,
            size=columns["size"][row],
            parameter=columns["parameter"][row],
            probability=columns["probability"][row],
            position=None if centres is None else centres[row].tolist(),
        )
        for row in worst
        if columns["probability"][row] > 0
    ]
