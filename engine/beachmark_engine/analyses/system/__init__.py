"""Kind `system`."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from beachmark.schemas.kinds.system import SystemPoint, SystemRequest, SystemResult, ZoneRisk
from beachmark_engine.analyses.system.dependent import Dependent, shared_layout
from beachmark_engine.analyses.system.independent import SystemRisk, evaluations, independent
from beachmark_engine.analyses.system.zones import FINAL, UNINSPECTED, ZoneRun, within
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.planning.clock import Clock, load_units
from beachmark_engine.planning.sums import Means


def analyse(request: SystemRequest, context: Context) -> SystemResult:
    method, clock = request.method, Clock(request, _common_units(request, context))
    seed, count = context.seed if method.seed is None else method.seed, len(request.zones)
    generator, timing = (
        np.random.default_rng(seed),
        (clock.end, clock.schedule(request.schedule, request.techniques, 0)),
    )
    zones = []
    for index in range(count):
        context.progress(0.4 * index / count)
        zones.append(ZoneRun(request, index, timing, generator, context.stage(0.4 * index / count, 0.4)))
    shared = shared_layout(zones)
    found = apart = independent(
        zones, method.target_cov, method.max_evaluations, context.stage(0.4, 0.6 if shared else 1)
    )
    interacts = count > 1 or zones[0].zone.has_arrivals or zones[0].number > 1
    if shared and interacts and apart.risks.values[FINAL]:
        left = None if method.max_evaluations is None else method.max_evaluations - evaluations(zones)
        found = Dependent(zones, shared, generator).run(method.target_cov, left, context.stage(0.6, 1))
        found = _checked(found, apart, zones, context)

    unseen = min(sum(zone.number * zone.assessment.bound for zone in zones), 1.0)
    final = found.risks[FINAL].probability()
    p_f, (low, high) = final.value or unseen, final.ci95 or (0.0, 0.0)
    result = SystemResult(
        seed=seed,
        units=request.units,
        cycles=clock.end,
        cycles_per=clock.cycles_per,
        p_f=p_f,
        p_f_is_upper_bound=p_f > final.value,
        beta=float(-special.ndtri(p_f)) if 0 < p_f < 1 else None,
        cov=final.cov if p_f else 0.0,
        ci95=(low, min(high + unseen, 1.0)),
        converged=found.converged and unseen <= method.target_cov * final.value,
        evaluations=evaluations(zones),
        p_f_per_cycle=p_f / clock.end,
        p_f_uninspected=found.risks[UNINSPECTED].probability(),
        p_f_if_independent=float(apart.risks.values[FINAL]) or unseen,
        zones=[_zone_risk(zone, found, apart) for zone in zones],
        curve=_curve(found.risks, zones[0]),
    )
    _warn(result, zones, unseen, context)
    return result


def _common_units(request: SystemRequest, context: Context) -> dict[str, float]:
    """All zones count the same cycles, so they must agree on how many a flight or an hour has."""
    found: dict[str, list[float]] = {}
    for index, zone in enumerate(request.zones):
        if zone.load is None and index and request.zones[index - 1].load is None:
            continue
        with within(request, index):
            for unit, cycles in load_units(request.part_of(zone), context).items():
                found.setdefault(unit, []).append(cycles)
                if unit != "blocks" and not math.isclose(cycles, found[unit][0], rel_tol=1e-6):
                    message = (
                        f"One of the {unit} has {cycles:g} cycles here, and {found[unit][0]:g} in an earlier zone."
                    )
                    raise InputError("load", f"{message} All zones count the same cycles.")
    return {unit: cycles[0] for unit, cycles in found.items() if np.allclose(cycles, cycles[0], rtol=1e-6)}


def _checked(found: SystemRisk, apart: SystemRisk, zones: Sequence[ZoneRun], context: Context) -> SystemRisk:
    """p_F lies between the risk of the worst single flaw and the expected number that fail, whatever is shared."""
    risks, p_f = [zone.risks[FINAL] for zone in zones], float(found.risks.values[FINAL])
    present = [-math.expm1(-zone.number) if zone.zone.has_arrivals else 1.0 for zone in zones]
    least = max(chance * float(risk.values / (1 + 4 * risk.covs)) for chance, risk in zip(present, risks, strict=True))
    most = sum(zone.number * float(risk.values * (1 + 4 * risk.covs)) for zone, risk in zip(zones, risks, strict=True))
    noise = 1.001 + 4 * float(found.risks.covs[FINAL])
    if least / noise <= p_f <= most * noise:
        return found
    message = (
        f"Sampling the shared inputs gives {p_f:.3g}, but the zones alone put p_F between {least:.3g} and {most:.3g}."
    )
    context.warn("estimates_disagree", f"{message} The figures shown are for independent zones.", "shared")
    return replace(apart, converged=False)


def _zone_risk(zone: ZoneRun, found: SystemRisk, apart: SystemRisk) -> ZoneRisk:
    # A location alone has nothing to share with. Flaws that share inputs fail together, and so less often at all.
    shares_within = found is not apart and zone.zone.has_arrivals
    resolved = shares_within and found.alone.samples[zone.index] >= 10
    alone, bound = (found if resolved else apart).alone[zone.index].probability(), zone.assessment.bound
    value, flawed = alone.value or min(zone.each * bound, 1.0), zone.model.part.crack.probability
    is_bound = bool(bound) or (shares_within and not resolved)
    return ZoneRisk(
        name=zone.zone.name,
        share=found.shares[zone.index],
        share_std_error=found.share_errors[zone.index],
        p_f=alone.ci95[1] if is_bound and alone.ci95 else value,
        p_f_is_upper_bound=is_bound,
        cov=None if is_bound else alone.cov or 0.0,
        ci95=(0.0, alone.ci95[1] if alone.ci95 else value) if is_bound or not value else alone.ci95,
        expected_flaws=zone.number * flawed,
        p_f_given_flaw=min(float(zone.risks.values[FINAL]) / flawed, 1.0) if flawed else 0.0,
    )


def _curve(risks: Means, zone: ZoneRun) -> list[SystemPoint]:
    figures = (risks[index].probability() for index in range(len(risks.values) - 1))
    points = zip(zone.assessment.cycles.ravel(), figures, strict=True)
    return [SystemPoint(cycles=cycles, p_f=figure.value, ci95=figure.ci95) for cycles, figure in points]


def _warn(result: SystemResult, zones: Sequence[ZoneRun], unseen: float, context: Context) -> None:
    stopped = "at the deadline" if context.out_of_time() else f"after {result.evaluations:,} evaluations"
    if result.p_f_is_upper_bound:
        context.warn("no_failure_found", f"The search found no failure and stopped {stopped}. p_F is an upper bound.")
    elif not result.converged:
        hidden = f" Zones in which no sample failed may add {unseen:.2g}." if unseen > 0.01 * result.p_f else ""
        context.warn("not_converged", f"Sampling stopped {stopped} with a cov of {result.cov:.2g}.{hidden}", "method")
    small, large = np.array([risk.share for risk in result.zones]) @ [zone.outside_curve() for zone in zones]
    if small > 0.05:
        message = (
            f"The smaller half of the flaws causes {small:.0%} of the risk, so flaws below the first row may fail too."
        )
        context.warn("exceedance_starts_late", f"{message} They are not counted. Extend the curve downwards.", "flaws")
    if large > 0.25:
        message = f"Flaws beyond the last row cause {large:.0%} of the risk. The last segment was extended to them."
        context.warn("exceedance_extrapolated", message, "flaws")
    for zone, risk in sorted(zip(zones, result.zones, strict=True), key=lambda pair: -pair[1].share):
        zone.pass_on_warnings(context, risk.share)
