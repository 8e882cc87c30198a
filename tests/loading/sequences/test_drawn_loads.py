from collections import Counter

import numpy as np
import pytest

from beachmark_engine.errors import InputError
from beachmark_engine.loading.counting import rainflow
from beachmark_engine.loading.sequences.reconstruction import markov_history, rainflow_history
from tests.loading.sequences.plain import WHEELER, levels, matrix, model_of, plain_life, plate
from tests.support import changed, codes, refusals, run

SIGNAL = np.rint(np.convolve(np.random.default_rng(3).normal(size=3000), [1, 1], "valid") * 2) * 7 + 60
CALM, ROUGH = [(80, 10, 20), (60, -20, 5)], [(140, 0, 1), (90, 10, 24)]


def counted(signal):
    cycles = rainflow(signal, "repeat")
    return Counter(zip(cycles.start.tolist(), cycles.end.tolist(), strict=True))


def arrays(cells):
    return *np.array(list(cells), dtype=float).T, np.array(list(cells.values()))


def missions(retardation=None, probabilities=(0.8, 0.2), **fields):
    each = [{"levels": levels(*rows), "probability": p} for rows, p in zip((CALM, ROUGH), probabilities, strict=True)]
    return plate({"type": "missions", "missions": each, "seed": 1, **fields}, retardation)


def test_recounting_a_reconstruction_gives_the_same_matrix():
    cells = counted(SIGNAL)
    histories = [rainflow_history(*arrays(cells), key) for key in range(5)]
    assert all(counted(history) == cells for history in histories)
    assert len({history.tobytes() for history in histories}) == 5


def test_a_rainflow_matrix_gives_the_life_of_the_history_it_was_counted_from():
    expected = run(plate({"type": "history", "history": {"columns": {"load": SIGNAL.tolist()}}}))
    result = run(plate({"type": "rainflow_matrix", "matrix": matrix(counted(SIGNAL)), "seed": 4}))
    assert result.time_to_failure["blocks"] == pytest.approx(expected.time_to_failure["blocks"], abs=0.5)


def test_under_retardation_the_seed_sets_the_order_and_so_the_life():
    load = {"type": "rainflow_matrix", "matrix": matrix(counted(SIGNAL))}
    lives = [run(plate(load | {"seed": seed}, WHEELER, load__scale=2)).cycles_to_failure for seed in (1, 1, 2)]
    assert lives[0] == lives[1] != lives[2]


def test_a_markov_history_has_the_matrix_s_transition_probabilities():
    cells = {(0, 50): 6, (0, 100): 2, (50, 0): 5, (50, 20): 1, (100, 0): 3, (100, 20): 1, (20, 100): 2}
    history = markov_history(*arrays(cells), 200_000, 0)
    found = Counter(zip(history[:-1].tolist(), history[1:].tolist(), strict=True))
    assert set(found) == set(cells)
    for (start, end), count in cells.items():
        wanted, drawn = (sum(n for (at, _), n in each.items() if at == start) for each in (cells, found))
        assert found[start, end] / drawn == pytest.approx(count / wanted, abs=0.01)


def test_a_markov_load_of_independent_peaks_gives_the_life_of_their_spectrum():
    cells = {(0, 40): 30, (0, 60): 10, (40, 0): 30, (60, 0): 10}
    request = plate({"type": "markov", "matrix": matrix(cells), "seed": 0})
    result = run(request)
    assert result.cycles_to_failure == pytest.approx(plain_life(request, [(40, 0, 3), (60, 0, 1)])[0], rel=3e-3)
    assert result.time_to_failure["blocks"] == pytest.approx(result.cycles_to_failure / 40)
    assert not result.warnings


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({(0, 500): 1}, "transitions_dropped"),
        ({(0, 150): 1e-9, (150, 0): 1e-9}, "sequence_approximated"),
        ({(0, 110): 1e-5, (110, 0): 1e-5}, "sequence_approximated"),
    ],
    ids=["dead end", "never drawn", "seldom drawn"],
)
def test_what_a_markov_history_cannot_hold_is_warned_of(more, code):
    load = {"type": "markov", "matrix": matrix({(0, 100): 1, (100, 0): 1} | more), "seed": 0}
    assert codes(run(plate(load, failure__fracture="toughness", material__toughness=30))) == {code}


@pytest.mark.parametrize(
    ("kind", "cells", "message"),
    [
        ("rainflow_matrix", {(0, 100): 1.5}, "whole cycles"),
        ("rainflow_matrix", {(0, 60): 1, (50, 100): 1}, "span all the others"),
        ("rainflow_matrix", {(0, 60): 1e9}, "can be put in order"),
        ("rainflow_matrix", {(5, 5): 1}, "no cycle"),
        ("markov", {(0, 60): 1}, "dead end"),
    ],
)
def test_a_matrix_that_gives_no_history_is_refused(kind, cells, message):
    with pytest.raises(InputError, match=message):
        run(plate({"type": kind, "matrix": matrix(cells), "seed": 0}))


@pytest.mark.parametrize("retardation", [None, WHEELER], ids=["none", "wheeler"])
def test_missions_that_take_turns_give_the_life_of_a_plain_loop(retardation):
    request = missions(retardation, (1, 0), switching=[[0, 1], [1, 0]])
    result = run(request)
    assert result.cycles_to_failure == pytest.approx(plain_life(request, CALM + ROUGH)[0], rel=1e-4)
    assert result.time_to_failure == {"flights": pytest.approx(result.cycles_to_failure / 25)}


@pytest.mark.parametrize("switching", [None, [[0.95, 0.05], [0.2, 0.8]]], ids=["independent", "switching"])
def test_retarded_lives_under_random_missions_scatter_as_a_plain_loop_s_do(switching):
    request = missions(WHEELER, switching=switching, scale=2) | {"kind": "reliability", "cycles": 1e6}
    del request["load"]["seed"]
    random, rough_next = np.random.default_rng(0), np.array(switching or [[0.8, 0.2]] * 2)[:, 1]
    flights, expected = np.multiply([CALM, ROUGH], [2, 2, 1]), []
    for _ in range(300):
        flown = [int(random.random() < 0.2)]
        for draw in random.random(2000):
            flown.append(int(draw < rough_next[flown[-1]]))
        expected.append(plain_life(request, flights[flown].reshape(-1, 3))[0])
    assert max(expected) < 2000 * 25
    model = model_of(request, 300, 1e-4, 1e6, seed=1)
    lives = model.advance(model.start()).life
    assert lives.mean() == pytest.approx(np.mean(expected), abs=3.5 * np.std(expected) * (2 / 300) ** 0.5)
    assert lives.std() == pytest.approx(np.std(expected), rel=0.2)


@pytest.mark.parametrize("retardation", [None, WHEELER], ids=["none", "wheeler"])
def test_a_crack_that_no_mission_grows_arrests(retardation):
    result = run(changed(missions(retardation), {"growth.threshold": 20}))
    assert (result.cycles_to_failure, result.final_size, result.warnings) == (None, pytest.approx(0.002), [])


def test_the_missions_hours_give_the_life_in_hours():
    request = missions()
    for mission, hours in zip(request["load"]["missions"], (1, 6), strict=True):
        mission["hours"] = hours
    times = run(request).time_to_failure
    assert times["hours"] == pytest.approx(2 * times["flights"])


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"load.seed": None}, "load.seed"),
        ({"load.missions.0.probability": 0.7}, "load.missions"),
        ({"load.missions.0.probability": None}, "load.missions.0.probability"),
        ({"load.missions.0.hours": 2}, "load.missions.1.hours"),
        ({"load.missions.0.levels": None}, "load.missions.0"),
        ({"load.missions.0.gate": 1}, "load.missions.0.gate"),
        ({"load.cycles_per_flight": 3}, "load.cycles_per_flight"),
        ({"load.switching": [[1]]}, "load.switching"),
        ({"load.switching": [[0.5, 0.4], [0.5, 0.5]]}, "load.switching.0"),
        ({"load.switching": [[1, 0], [0.5, 0.5]]}, "load.switching.0"),
        ({"kind": "reliability", "cycles": 100, "load.seed": None, "method.name": "form"}, "method.name"),
    ],
)
def test_missions_that_do_not_add_up_are_refused(changes, field):
    assert field in refusals(changed(missions(), changes))
