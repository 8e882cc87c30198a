"""Missions that follow one another at random."""

import math

import numpy as np
from scipy import special

from beachmark.schemas.loads.missions import Mission, MissionsLoad
from beachmark.schemas.part import CrackedPart
from beachmark_engine.arrays import Array, Integers
from beachmark_engine.fracture.pieces import Law, Loading
from beachmark_engine.loading.models import loads
from beachmark_engine.loading.models.repeated import history_runs, spectrum_runs
from beachmark_engine.loading.sequences import record as r
from beachmark_engine.loading.sequences.assembly import counted_loading, order_draws
from beachmark_engine.loading.sequences.integrator import Stage, followed_until
from beachmark_engine.loading.sequences.programme import Chain, Repeated
from beachmark_engine.loading.sequences.runs import Runs, joined
from beachmark_engine.values import Value, Values

_MOST_FLIGHTS, _MOST_RETARDED_RUNS = 2e6, 3e6
"""That are drawn for each of many samples."""
_FOR_ONE_LIFE = 10
"""Times as many."""
_TYPICAL_RUNS, _FEWEST_TYPICAL_FLIGHTS = 50_000, 20


@loads.builds(MissionsLoad)
def _missions(spec: MissionsLoad, values: Values, law: Law, part: CrackedPart) -> Loading:
    chain = values.once("chain", lambda: _chain(spec, values, part))
    cycles_per = {"flights": chain.period}
    if spec.missions[0].hours:
        cycles_per["hours"] = chain.period / float(chain.shares @ [mission.hours or 0.0 for mission in spec.missions])
    chain = _rarest_last(chain)
    return counted_loading(spec, values, law, _stages(spec, chain, values), cycles_per, _draws(spec, chain, values))


def _rarest_last(chain: Chain) -> Chain:
    order = np.argsort(-chain.shares, kind="stable")
    missions = [chain.missions[index] for index in order]
    return Chain(missions, chain.switching[np.ix_(order, order)], chain.first[order], chain.shares[order])


def _draws(spec: MissionsLoad, chain: Chain, values: Values) -> dict[int, Value]:
    """A high draw gives a rare mission, and the score sets the highest of a service life. The draws stay uniform."""
    keys, scores = order_draws(spec, values)
    if spec.seed is not None or not 0 < values.study.horizon < math.inf:
        return {r.KEY: keys.astype(float)}
    flights = math.ceil(min(values.study.horizon / chain.period, _MOST_FLIGHTS))
    top = np.minimum(np.exp(special.log_ndtr(scores) / flights), np.nextafter(1.0, 0.0))
    index = (keys % flights).astype(float)
    return {r.KEY: keys.astype(float), r.DRAWS: float(flights), r.TOP_DRAW: top, r.TOP_INDEX: index}


def _stages(spec: MissionsLoad, chain: Chain, values: Values) -> list[Stage]:
    wanted, runs = followed_until(values), float(chain.shares @ [len(mission) for mission in chain.missions])
    flights = _MOST_FLIGHTS if spec.retardation is None else min(_MOST_RETARDED_RUNS / runs, _MOST_FLIGHTS)
    flights = math.ceil(flights * (1 if math.isfinite(wanted) else _FOR_ONE_LIFE))
    if flights * chain.period >= wanted:
        return [Stage(chain, wanted)]
    shortened = flights * chain.period < values.study.horizon
    caveat = f"Only the first {flights:,} flights are drawn at random. After them the missions come in their mean mix"
    if spec.retardation is None:
        return [Stage(chain, flights * chain.period, f"{caveat}, and every peak is certain." if shortened else "")]
    length = max(round(_TYPICAL_RUNS / runs), _FEWEST_TYPICAL_FLIGHTS)
    typical = values.once("typical", lambda: _typical_sequence(chain, length))
    caveat = f"{caveat}, as one sequence of {length:,} that repeats." if shortened else ""
    return [Stage(chain, flights * chain.period, caveat), Stage(typical, wanted)]


def _chain(spec: MissionsLoad, values: Values, part: CrackedPart) -> Chain:
    missions = [
        _runs(spec, mission, values.at(f"missions.{index}"), part) for index, mission in enumerate(spec.missions)
    ]
    stated = np.array([mission.probability or 0.0 for mission in spec.missions])
    if spec.switching is None:
        return Chain(missions, np.tile(stated, (len(stated), 1)), stated, stated / stated.sum())
    switching = np.array(spec.switching)
    shares = _stationary(switching / switching.sum(axis=1, keepdims=True))
    return Chain(missions, switching, stated if stated.any() else shares, shares)


def _runs(spec: MissionsLoad, mission: Mission, values: Values, part: CrackedPart) -> Runs:
    if mission.history is not None:
        return history_runs(mission.history, mission.column, mission.gate, values)
    assert mission.levels is not None
    return spectrum_runs(spec, mission.levels, values, part)


def _stationary(switching: Array) -> Array:
    balance = switching.T - np.eye(len(switching))
    balance[-1] = 1.0
    return np.asarray(np.maximum(np.linalg.solve(balance, np.eye(len(switching))[-1]), 0.0))


def _typical_sequence(chain: Chain, flights: int) -> Repeated:
    """Of many sequences, the one whose mix is nearest to the long run's."""
    generator, cumulative = np.random.default_rng(0), np.cumsum(chain.switching, axis=1)[:, :-1]
    drawn: list[Integers] = [generator.choice(len(chain.shares), 64, p=chain.shares / chain.shares.sum())]
    for _ in range(flights - 1):
        drawn.append((generator.random((64, 1)) >= cumulative[drawn[-1]]).sum(axis=1))
    sequences, expected = np.transpose(drawn), flights * chain.shares
    counts = np.array([np.bincount(sequence, minlength=len(expected)) for sequence in sequences])
    best = sequences[np.argmin(((counts - expected) ** 2 / (expected + 1e-9)).sum(axis=1))]
    runs = joined([chain.missions[mission] for mission in best])
    return Repeated([runs], pace=flights * chain.period / runs.cycles)
