"""Kind `sif_surrogate`."""

import itertools
import math

import numpy as np

from beachmark.schemas.geometry.surrogate import ModeFit, SurrogateGeometry, TipFit
from beachmark.schemas.kinds import sif_surrogate as schema
from beachmark.schemas.units import Units
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError, OutOfTime
from beachmark_engine.surrogate.coverage import Coverage
from beachmark_engine.surrogate.fitting import fit_kernels
from beachmark_engine.surrogate.process import Process
from beachmark_engine.surrogate.proposals import greedy_points
from beachmark_engine.surrogate.runs import MODES, TIPS, Runs, read_runs


def analyse(request: schema.SifSurrogateRequest, context: Context) -> schema.SifSurrogateResult:
    tips, corrections = read_runs(context.table(request.runs, "runs"), request.channels, context)
    _require_matching_shapes(request, has_shape=len(tips) == 2)
    stages = [context.stage(0.9 * index / len(tips), 0.9 * (index + 1) / len(tips)) for index in range(len(tips))]
    fits = [_fit(runs, request, stage) for runs, stage in zip(tips, stages, strict=True)]
    geometry = SurrogateGeometry(length_unit=request.units.length, channels=request.channels, tips=fits)
    _warn_of_unit_slip(geometry, context)
    greatest_std = _next_points(geometry, schema.Proposals(count=1))[0].relative_std
    if greatest_std > 0.05:
        message = f"Between the runs, K is uncertain by up to {greatest_std:.0%}. Compute the next points."
        context.warn("surrogate_uncertain", message, "runs")
    return schema.SifSurrogateResult(
        units=request.units,
        geometry=geometry,
        mesh_corrections=corrections,
        leave_one_out=_leave_one_out(tips, fits, request.units, context),
        greatest_relative_std=greatest_std,
        next_points=_next_points(geometry, request.next_points),
        predictions=_predictions(geometry, request, context) if request.predict_at else [],
    )


def _require_matching_shapes(request: schema.SifSurrogateRequest, has_shape: bool) -> None:
    advice = "The runs have an aspect_ratio. Give one." if has_shape else "The runs have no aspect_ratio. Leave it out."
    for index, crack in enumerate(request.predict_at):
        if (crack.aspect_ratio is not None) != has_shape:
            raise InputError(f"predict_at.{index}.aspect_ratio", advice)
    if request.next_points.aspect_ratio_range and not has_shape:
        raise InputError("next_points.aspect_ratio_range", advice)


def _k_for_unit_factor(sizes: Array, loads: Array | float, units: Units) -> Array:
    """load · √(πa), in the request's unit of K."""
    return np.asarray(
        loads * units.size("stress") * np.sqrt(math.pi * sizes * units.size("length")) / units.size("sif")
    )


def _fit(runs: Runs, request: schema.SifSurrogateRequest, context: Context) -> TipFit:
    magnitudes = np.linalg.norm(runs.loads, axis=1)
    loads = dict(zip(request.channels, runs.loads.T / magnitudes, strict=True))
    factors = runs.intensities.T / _k_for_unit_factor(runs.cracks[:, 0], magnitudes, request.units)
    modes = {}
    for index, mode in enumerate(MODES):

        def keep_alive(done: float = index / len(MODES)) -> None:
            context.progress(done)
            if context.out_of_time():
                raise OutOfTime

        if kernels := fit_kernels(np.log(runs.cracks), loads, factors[index], keep_alive):
            modes[mode] = ModeFit(factors=factors[index].tolist(), kernels=kernels)
    return TipFit(
        sizes=runs.cracks[:, 0].tolist(),
        aspect_ratios=runs.cracks[:, 1].tolist() if runs.tip else None,
        loads={name: column.tolist() for name, column in loads.items()},
        modes=modes,
    )


def _warn_of_unit_slip(geometry: SurrogateGeometry, context: Context) -> None:
    """MPa·√mm taken for MPa·√m makes it 32 times too great."""
    magnitudes = [np.linalg.norm([fit.factors for fit in tip.modes.values()], axis=0) for tip in geometry.tips]
    factor = float(np.quantile(np.concatenate(magnitudes), 0.75))
    if not 0.06 <= factor <= 10:
        message = f"K/(load·√(πa)) is about {factor:.3g}, where a nominal stress gives 0.3 to 5. Check `units`."
        context.warn("possible_unit_slip", message, "runs")


def _leave_one_out(tips: list[Runs], fits: list[TipFit], units: Units, context: Context) -> schema.LeaveOneOut:
    records, errors = [], []
    for runs, fit in zip(tips, fits, strict=True):
        to_k = _k_for_unit_factor(runs.cracks[:, 0], np.linalg.norm(runs.loads, axis=1), units)
        magnitudes = np.linalg.norm(runs.intensities, axis=1) / to_k
        # Where K passes through 0, an error relative to it would mean nothing.
        magnitudes = np.maximum(magnitudes, 0.1 * np.sqrt(np.mean(magnitudes**2)))
        squares = np.zeros(len(to_k))
        for mode in fit.modes:
            process = Process.of(fit, mode)
            predicted, std = process.left_out()
            relative = (predicted - process.factors) / magnitudes
            squares += relative**2
            columns = {"computed": process.factors * to_k, "predicted": predicted * to_k, "std": std * to_k}
            for run in np.flatnonzero(std):
                values = {name: float(column[run]) for name, column in {**columns, "error": relative}.items()}
                records.append(schema.LeftOutRun(row=int(runs.rows[run]) + 1, tip=runs.tip, mode=mode, **values))
        errors.append(squares)
    rms, greatest = math.sqrt(np.concatenate(errors).mean()), math.sqrt(np.concatenate(errors).max())
    if rms > 0.02 or greatest > 0.1:
        worst = max(records, key=lambda record: abs(record.error)).row
        message = f"Runs left out are missed by {rms:.1%} (rms), and by {greatest:.1%} at worst. Check row {worst}, "
        context.warn("surrogate_inaccurate", message + "and compute the next points.", "runs")
    return schema.LeaveOneOut(rms_error=rms, greatest_error=greatest, runs=records)


def _next_points(geometry: SurrogateGeometry, wanted: schema.Proposals) -> list[schema.NextPoint]:
    least, greatest = Coverage.of(geometry).box()
    for axis, span in enumerate((wanted.size_range, wanted.aspect_ratio_range)):
        if span:
            least[axis], greatest[axis] = np.log(span)
    processes = [[Process.of(tip, mode) for mode in tip.modes] for tip in geometry.tips]
    return [
        schema.NextPoint(
            size=math.exp(point[0]), aspect_ratio=math.exp(point[1]) if geometry.has_shape else None, relative_std=std
        )
        for point, std in itertools.islice(greedy_points(processes, least, greatest), wanted.count)
    ]


def _predictions(
    geometry: SurrogateGeometry, request: schema.SifSurrogateRequest, context: Context
) -> list[schema.Prediction]:
    cracks = request.predict_at
    points = np.log([[crack.size, crack.aspect_ratio or 1.0] for crack in cracks])[:, : len(geometry.tips)]
    if not (inside := Coverage.of(geometry).holds(points)).all():
        message = f"{np.sum(~inside)} of these cracks lie outside the runs, so their K is extrapolated."
        context.warn("outside_validity", message, f"predict_at.{np.argmin(inside)}")
    to_k, found = _k_for_unit_factor(np.exp(points[:, 0]), 1.0, request.units), []
    for tip, fit in zip(TIPS if geometry.has_shape else (None,), geometry.tips, strict=True):
        for mode in fit.modes:
            process = Process.of(fit, mode)
            for channel in process.kernels:
                means, stds = process.mean(channel, points) * to_k, process.std(channel, points) * to_k
                found += [
                    schema.Prediction(**crack.model_dump(), tip=tip, channel=channel, mode=mode, k=mean, std=std)
                    for crack, mean, std in zip(cracks, means, stds, strict=True)
                ]
    return found
