"""Warnings about the part that a plan, or a zone of a system, is for."""

import numpy as np

from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark_engine.analyses.reliability.distributions import warn_of_surprise
from beachmark_engine.analyses.reliability.run import Run
from beachmark_engine.context import Context
from beachmark_engine.parts.checks import warn_of_unit_slips, warn_of_unused, warn_of_validity
from beachmark_engine.parts.limit_state import LIFE, OUTSIDE, SHARE_OUTSIDE
from beachmark_engine.parts.service import flaw_probability
from beachmark_engine.planning.sampler import Sampler


def warn_of_inputs(sampler: Sampler) -> None:
    model = sampler.model
    warn_of_unused(model.part, model.typical_values)
    warn_of_unit_slips(model.typical_model, model.typical_values)
    if doubt := model.doubt_of_blocks(model.now, model.horizon):
        sampler.context.warn("coarse_blocks", doubt, "inspections")
    if given := sampler.given:
        so_far = ReliabilityRequest.model_construct(**dict(model.part))
        flawed = flaw_probability(model.part, given.evidence)
        warn_of_surprise(Run(so_far, model, sampler.problem, sampler.generator, sampler.context, given, flawed))


def warn_of_failing_cracks(sampler: Sampler, context: Context) -> None:
    """If those that fail without inspections left the geometry's range of validity, or are too quick for the blocks."""
    rungs = [rung for ladder in sampler.ladders for rung in ladder.rungs[:2]]
    if rungs:
        outputs, limits = np.concatenate([rung.outputs for rung in rungs]), sampler.model.typical_model.body.limits
        flags = outputs[:, OUTSIDE].astype(np.int64)
        common = sum(1 << bit for bit in range(len(limits)) if np.mean(flags >> bit & 1) > 0.01)
        warn_of_validity(limits, common, float(outputs[:, SHARE_OUTSIDE].mean()), context)
        if sampler.model.blurs(usual := float(np.median(rungs[0].outputs[:, LIFE]))):
            message = (
                f"Cracks fail in about {usual:.3g} cycles, for which the random history's blocks are too long."
                " The risk between inspections may be too low. Assess a shorter service life."
            )
            context.warn("coarse_blocks", message)
