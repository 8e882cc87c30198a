import math

import numpy as np
import pytest
from scipy.stats import qmc

from beachmark_engine.errors import InputError
from beachmark_engine.surrogate.fitting import _Evidence
from tests.support import changed, codes, refusals, run
from tests.synthetic_runs import CRACKS, centre_k, centre_request, request_for, shaft, shaft_k, shaft_request

MODES = ("k_i", "k_ii", "k_iii")
BETWEEN = [{"size": size, "aspect_ratio": shape} for size in (0.9, 3.3, 7.0) for shape in (0.4, 0.9)]


def worst_error(result):
    def error(found):
        exact = shaft_k(found.size, found.aspect_ratio, found.tip)[:, ["bending", "torsion"].index(found.channel)]
        return abs(found.k - exact[MODES.index(found.mode)]) / np.linalg.norm(exact)

    return max(map(error, result.predictions))


def test_each_channel_and_mode_is_recovered_between_the_runs():
    result = run(shaft_request(predict_at=BETWEEN))
    assert worst_error(result) < 3e-3
    assert codes(result) == set()


def test_channels_are_told_apart_where_every_run_mixes_them():
    runs = qmc.scale(qmc.Halton(4, scramble=False).random(48), [0.5, 0.3, 20, -60], [10, 1.2, 100, 60]).tolist()
    assert worst_error(run(shaft_request(runs, predict_at=BETWEEN, next_points={"count": 0}))) < 0.01


def test_a_mode_that_a_channel_does_not_excite_has_no_process():
    deepest, surface = shaft().tips
    assert (set(deepest.modes), set(surface.modes["k_ii"].kernels)) == ({"k_i", "k_iii"}, {"torsion"})


def test_the_likelihood_has_the_slopes_of_its_differences():
    random = np.random.default_rng(0)
    evidence = _Evidence(random.random((15, 2)), np.array([3.0, 1.5]), random.normal(size=(15, 2)), random.random(15))
    unknowns = random.normal(scale=0.5, size=(2, 6))
    steps = 1e-6 * np.eye(12).reshape(12, 2, 6)
    differences = [(evidence.cost(unknowns + step)[0] - evidence.cost(unknowns - step)[0]) / 2e-6 for step in steps]
    assert evidence.cost(unknowns)[1].ravel() == pytest.approx(differences, abs=1e-4)


def test_leaving_out_finds_a_mistyped_run():
    request = centre_request(np.linspace(1, 30, 14).tolist())
    assert run(request).leave_one_out.greatest_error < 0.01
    request["runs"]["columns"]["k_i"][6] *= 1.3
    result = run(request)
    worst = max(result.leave_one_out.runs, key=lambda left_out: abs(left_out.error))
    assert (worst.row, worst.predicted) == (7, pytest.approx(worst.computed / 1.3, rel=0.03))
    assert "Check row 7" in next(found.message for found in result.warnings if found.code == "surrogate_inaccurate")


def test_noise_is_smoothed_and_the_deviation_covers_the_error():
    sizes, others = np.linspace(1, 30, 60), np.linspace(1.2, 29, 25)
    request = centre_request(sizes.tolist(), predict_at=[{"size": size} for size in others.tolist()])
    noise = 1 + 0.01 * np.random.default_rng(1).standard_normal(60)
    request["runs"]["columns"]["k_i"] = (request["runs"]["columns"]["k_i"] * noise).tolist()
    found = run(request).predictions
    errors = np.array([each.k - centre_k(each.size) for each in found])
    assert np.std(errors / [each.k for each in found]) < 0.005
    assert np.abs(errors / [each.std for each in found]).max() < 3


def test_next_points_go_to_the_gap_and_then_spread_out():
    points = run(centre_request((1, 1.5, 2, 3, 24, 27, 30), next_points={"count": 3})).next_points
    assert 6 < points[0].size < 20
    assert points[0].relative_std > points[1].relative_std > points[2].relative_std
    assert len({round(point.size) for point in points}) == 3
    wider = run(centre_request(next_points={"size_range": [1, 40]}))
    assert wider.next_points[0].size == pytest.approx(40)


def meshed(errors, meshes=(0.4, 0.2, 0.1)):
    sizes = (1, 2, 4, 8, 16, 30)
    rows = [(a, 1, h, centre_k(a) * (1 + error)) for a in sizes for h, error in zip(meshes, errors, strict=True)]
    return request_for(("size", "load", "mesh_size", "k_i"), rows, predict_at=[{"size": 8}])


@pytest.mark.parametrize(("meshes", "order"), [((0.4, 0.2, 0.1), 2), ((0.1, 0.5, 0.3), 1), ((0.5, 0.2, 0.15), 0.5)])
def test_three_meshes_give_the_limit_and_the_order(meshes, order):
    result = run(meshed([-0.08 * mesh**order for mesh in meshes], meshes))
    first = result.mesh_corrections[0]
    assert (first.order, first.extrapolated) == pytest.approx((order, centre_k(1)))
    assert first.coarsest_error == pytest.approx(-0.08 * max(meshes) ** order, rel=0.04)
    assert result.predictions[0].k == pytest.approx(centre_k(8), rel=1e-4)


@pytest.mark.parametrize("errors", [(-0.04, 0.02, -0.01), (0.01, 0.02, 0.04), (0.03, 0.02, 0.01), (0.02, 0.02, 0.01)])
def test_meshes_that_do_not_converge_are_refused_with_their_rows(errors):
    with pytest.raises(InputError, match=r"Column 'k_i', row 3: .*\(row 1\).*does not converge"):
        run(meshed(errors))


def test_meshes_that_agree_are_taken_as_converged():
    first = run(meshed((2e-4, -1e-4, 1e-4))).mesh_corrections[0]
    assert (first.order, first.extrapolated) == (None, pytest.approx(centre_k(1) * 1.0001))


def test_doubtful_tables_are_warned_of():
    assert "large_mesh_error" in codes(run(meshed((-0.4, -0.2, -0.1))))
    assert "mesh_error_uncorrected" in codes(run(meshed([0.0], [0.1])))
    assert "possible_unit_slip" in codes(run(changed(centre_request(), {"units.sif": "MPa*sqrt(mm)"})))
    assert "unused_column" in codes(run(changed(centre_request(), {"runs.columns.k_2": [1] * 9})))
    assert "outside_validity" in codes(run(centre_request(predict_at=[{"size": 35}, {"size": 1e300}])))
    assert "surrogate_uncertain" in codes(run(centre_request((1, 2, 3, 45))))


def test_a_constant_factor_is_fitted_exactly():
    rows = [(size, 1, 1.12 * math.sqrt(math.pi * size / 1e3)) for size in (1, 2, 3, 4)]
    result = run(request_for(("size", "load", "k_i"), rows, predict_at=[{"size": 2.5}]))
    assert result.predictions[0].k == pytest.approx(1.12 * math.sqrt(math.pi * 2.5e-3))
    assert result.greatest_relative_std < 1e-6


@pytest.mark.parametrize(
    ("request_", "message"),
    [
        (centre_request((1, 2, 3)), "3 cracks. Give 4 or more"),
        (centre_request((1, 2, 3, 4, 2)), "Rows 2, 5 have the same crack"),
        (centre_request((1, 2, 3, 4, 0)), "Column 'size', row 5"),
        (centre_request(channels=["bending"]), "no column 'bending'"),
        (centre_request(predict_at=[{"size": 2, "aspect_ratio": 1}]), "predict_at.0.aspect_ratio"),
        (changed(centre_request(), {"runs.columns.k_i": [0] * 9}), "Every stress intensity is 0"),
        (changed(centre_request(), {"runs.columns.k_i": [1e200] * 9}), "Column 'k_i', row 1"),
        (changed(centre_request(), {"runs.columns.load": [0] * 9}), "needs a load"),
        (shaft_request([(*crack, 100, 50) for crack in CRACKS]), "cannot be told apart"),
        (shaft_request([(size, 0.5, 100, size) for size in range(1, 9)]), "must each vary"),
        (changed(shaft_request(), {"runs.columns.tip": ["deepest", "edge"] * 48}), "Column 'tip', row 2"),
    ],
)
def test_bad_tables_are_refused(request_, message):
    with pytest.raises(InputError, match=message):
        run(request_)


def test_a_channel_cannot_take_the_name_of_another_column():
    assert set(refusals(centre_request(channels=["Size"]))) == {"channels.0"}
