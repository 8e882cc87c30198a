"""Markov chain Monte Carlo with emcee, run until its diagnostics are met."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import emcee
import numpy as np
from scipy import special, stats

from beachmark.schemas.kinds.growth_fit import Sampler
from beachmark_engine.arrays import Array
from beachmark_engine.context import Context

_WARM_UP = (40, 40, 60)
_FREEDOM = 5
_AIMED_R_HAT, WORST_R_HAT = 1.03, 1.05


@dataclass(frozen=True)
class Chains:
    draws: Array
    """Steps × walkers × quantities."""
    r_hat: Array
    effective_size: Array


def diagnose(draws: Array) -> Chains:
    """On normal scores of the ranks, with each walker split in two, so that a drift shows as a disagreement."""
    steps, walkers, size = draws.shape
    ranks = stats.rankdata(draws.reshape(-1, size), axis=0).reshape(draws.shape)
    scores, half = special.ndtri((ranks - 0.375) / (steps * walkers + 0.25)), steps // 2
    halves = np.concatenate([scores[:half], scores[half : 2 * half]], axis=1)
    within = np.maximum(halves.var(axis=0, ddof=1).mean(axis=0), 1e-12)
    r_hat = np.sqrt((half - 1) / half + halves.mean(axis=0).var(axis=0, ddof=1) / within)
    with np.errstate(all="ignore"):  # a walker that never moved has no autocorrelation
        times = np.nan_to_num(emcee.autocorr.integrated_time(scores, tol=0), nan=steps)
    return Chains(draws, r_hat, steps * walkers / np.clip(times, 1.0, steps))


def _moves(draws: Array) -> list[tuple[Any, float]]:
    """Leaps from Student's t fitted to earlier draws, for a near-normal posterior, and differential evolution."""
    centre, size = draws.mean(axis=0), draws.shape[1]
    root = np.linalg.qr(np.vstack([draws - centre, np.diag(1e-7 * draws.std(axis=0) + 1e-14)]), mode="r")
    root = root / np.sqrt(len(draws))
    inverse = np.linalg.inv(root)

    def log_density(points: Array) -> Array:
        return np.asarray(
            -(_FREEDOM + size) / 2 * np.log1p((((points - centre) @ inverse) ** 2).sum(axis=1) / _FREEDOM)
        )

    def leap(points: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        scores = random.standard_normal(points.shape) / np.sqrt(random.chisquare(_FREEDOM, (len(points), 1)) / _FREEDOM)
        proposed = centre + scores @ root
        return proposed, log_density(points) - log_density(proposed)

    return [(emcee.moves.MHMove(leap), 0.6), (emcee.moves.DEMove(), 0.4)]


def sample(
    log_density: Callable[[Array], Array],
    mode: Array,
    root: Array,
    settings: Sampler,
    seed: list[int],
    context: Context,
) -> Chains | None:
    """`root`·`root`ᵀ guesses the covariance. None if no point about the mode has a density."""
    random, walkers = np.random.RandomState(np.random.MT19937(seed)), max(32, 4 * len(mode))
    points, pending = np.empty((walkers, len(mode))), np.ones(walkers, dtype=bool)
    floor = log_density(mode[None])[0] - 20 - 5 * len(mode)
    for shrink in 0.8 ** np.arange(80):
        points[pending] = mode + shrink * random.standard_normal((pending.sum(), len(mode))) @ root.T
        pending[pending] = ~(log_density(points[pending]) > floor)
        if not pending.any():
            break
    else:
        return None

    def run(start: Array, steps: int, moves: list[tuple[Any, float]]) -> Array:
        sampler = emcee.EnsembleSampler(walkers, len(mode), log_density, moves=moves, vectorize=True)
        sampler.random_state = np.random.RandomState(random.randint(2**31)).get_state()
        for _ in sampler.sample(start, iterations=steps, skip_initial_state_check=True):
            context.progress(0.0)
        return np.asarray(sampler.get_chain())

    draws = points[None]
    for steps in _WARM_UP:
        draws = run(draws[-1], steps, _moves(draws[len(draws) // 2 :].reshape(-1, len(mode))))
    moves = _moves(draws.reshape(-1, len(mode)))
    chains = diagnose(run(draws[-1], min(200, settings.max_steps), moves))
    while chains.r_hat.max() > _AIMED_R_HAT or chains.effective_size.min() < settings.effective_sample_size:
        draws, done = chains.draws, len(chains.draws)
        if done >= settings.max_steps:
            break
        if done < 1000 and chains.r_hat.max() > 1.1 and 2 * done <= settings.max_steps:
            # Far from settled, so that was warm-up too.
            moves = _moves(draws[done // 2 :].reshape(-1, len(mode)))
            chains = diagnose(run(draws[-1], 2 * done, moves))
        else:
            chains = diagnose(np.vstack([draws, run(draws[-1], min(done // 2, settings.max_steps - done), moves)]))
    return chains
