"""The runs of a design's search, each as a margin in β."""

import math

import numpy as np
from scipy import special

from beachmark.schemas.kinds.design import PROBABILITY_FIELDS, DesignRequest, Trial
from beachmark.schemas.kinds.reliability import Outputs
from beachmark.schemas.methods import Approximation, Sampling
from beachmark.schemas.paths import with_value
from beachmark.schemas.request import Request, Result
from beachmark.schemas.studies import InvalidChange, seeds_of
from beachmark_engine.context import Context
from beachmark_engine.errors import InputError
from beachmark_engine.studies.crossing import Probe
from beachmark_engine.studies.inner import inner_field, run_inner

_ROUGH_COV = 0.15
_FAR_BETA = 40.0
"""Stands for a p_F of 0 or 1."""
_USUAL_RUNS = 10


class Undecided(Exception):
    """A run could not tell on which side of the target it lies. The message says why."""


class Trials:
    """Positions run from 0 at the lower bound to 1 at the upper, evenly in the logarithm where both are above 0."""

    def __init__(self, design: DesignRequest, context: Context) -> None:
        self._design, self._context = design, context
        self.seed = next(iter(seeds_of(design.request).values()), context.seed) if design.seed is None else design.seed
        self._seeds = np.random.default_rng(self.seed)
        self.target_p_f, self.target_beta = design.target.both()
        self.done: list[Trial] = []
        self.drew = False
        """Whether any run drew random numbers."""

    def value(self, position: float) -> float:
        lower, upper = self._design.solve.lower, self._design.solve.upper
        if lower > 0:
            return math.pow(lower, 1 - position) * math.pow(upper, position)
        return lower * (1 - position) + upper * position

    def rough(self, position: float) -> Probe:
        request = _lean(self._request(position))
        if isinstance(method := getattr(request, "method", None), Sampling):
            request = with_value(request, "method.target_cov", max(method.target_cov, _ROUGH_COV))
        return self._trial(position, request, self.seed)

    def precise(self, position: float) -> Probe:
        return self._trial(position, _lean(self._request(position)), self._new_seed())

    def confirm(self, position: float) -> tuple[Probe, Trial, Result]:
        """The request as it was given. Its files and warnings become the design's."""
        result = self._run(position, self._request(position), self._new_seed(), keep_files=True)
        for warning in result.warnings:
            self._context.warn(warning.code, warning.message, warning.field and inner_field(warning.field))
        trial = _trial_of(self.value(position), result)
        return self._probe(position, trial), trial, result

    def _new_seed(self) -> int:
        return int(self._seeds.integers(2**53))

    def _request(self, position: float) -> Request[Result]:
        try:
            request = self._design.request_with({self._design.solve.path: self.value(position)})
        except InvalidChange as fault:
            raise self._located(position, fault) from None
        for path in seeds_of(request):
            request = with_value(request, path, None)
        return request

    def _run(self, position: float, request: Request[Result], seed: int, keep_files: bool = False) -> Result:
        start, end = (1 - math.exp(-runs / _USUAL_RUNS) for runs in (len(self.done), len(self.done) + 1))
        try:
            result, files = run_inner(request, seed, self._context.stage(start, end))
        except InputError as fault:
            raise self._located(position, fault) from None
        self.drew |= result.seed is not None
        if keep_files:
            self._context.artifacts.update(files)
        return result

    def _located(self, position: float, fault: InputError | InvalidChange) -> InputError:
        place = f"With {self._design.solve.path} = {self.value(position):g}"
        return InputError(inner_field(fault.field), f"{place}: {fault.message}")

    def _trial(self, position: float, request: Request[Result], seed: int) -> Probe:
        self.done.append(trial := _trial_of(self.value(position), self._run(position, request, seed)))
        return self._probe(position, trial)

    def _probe(self, position: float, trial: Trial) -> Probe:
        if trial.p_f_is_upper_bound and trial.p_f > self.target_p_f:
            found = f"At {trial.value:.4g} no failure was found, which shows only that p_F is below {trial.p_f:.2g}."
            raise Undecided(f"{found} Allow more samples or time, or use method 'auto'.")
        if trial.beta is None:
            return Probe(position, -_FAR_BETA if trial.p_f else _FAR_BETA, sign_only=True)
        # dβ = dp/φ(β), in logarithms since both may be tiny.
        error = (trial.cov or 0.0) * math.sqrt(2 * math.pi) * math.exp(math.log(trial.p_f) + trial.beta**2 / 2)
        return Probe(position, trial.beta - self.target_beta, error, trial.p_f_is_upper_bound)


def _lean(request: Request[Result]) -> Request[Result]:
    """For p_F alone. The confirming run has the outputs and the cross-check."""
    if isinstance(getattr(request, "outputs", None), Outputs):
        request = with_value(request, "outputs", Outputs(curve_decades=0, derivatives="none"))
    if isinstance(getattr(request, "method", None), Approximation):
        request = with_value(request, "method.cross_check", False)
    return request


def _trial_of(value: float, result: Result) -> Trial:
    p_f = next(getattr(result, name) for name in PROBABILITY_FIELDS if hasattr(result, name))
    if not isinstance(p_f, float):
        raise InputError("request", "This request gives no single p_F to solve for.")
    return Trial(
        value=value,
        p_f=p_f,
        p_f_is_upper_bound=getattr(result, "p_f_is_upper_bound", False),
        beta=float(-special.ndtri(p_f)) if 0 < p_f < 1 else None,
        cov=getattr(result, "cov", None),
        ci95=getattr(result, "ci95", None),
        converged=getattr(result, "converged", True),
    )
