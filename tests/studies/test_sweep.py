import csv
import io
import math

import numpy as np
import pytest
from scipy import special

from beachmark import InvalidRequest, JobFailed
from beachmark.schemas.kinds import parse_request
from beachmark.schemas.kinds.sweep import Axis, SweepRequest
from beachmark_engine import analyses
from beachmark_engine.analyses import life
from beachmark_engine.context import Context
from beachmark_engine.errors import Cancelled, InputError
from tests.support import changed, codes, refusals, run
from validation.topics.studies import PART, beta_at, cycles_at

FIXED = changed(PART, {"kind": "life", "cycles": None, "growth.c": math.exp(-26), "load.range": math.exp(4.4)})
SCALES = {"path": "load.scale", "values": [1, 2]}


def sweep(request, *axes, **options):
    return {"kind": "sweep", "request": request, "axes": list(axes)} | options


def column(result, name):
    return [point.outputs.get(name) for point in result.points]


def test_a_grid_runs_every_combination_in_order_across_its_parts():
    factors = {"path": "geometry.factor", "span": {"start": 1, "stop": 2, "count": 60}}
    result = run(sweep(FIXED, SCALES, factors))
    exact = [cycles_at(0) * (1.12 / scale / factor) ** 3 for scale in (1, 2) for factor in np.linspace(1, 2, 60)]
    assert column(result, "cycles_to_failure") == pytest.approx(exact, rel=1e-5)
    assert result.points[60].inputs == {"load.scale": 2, "geometry.factor": 1}
    assert (result.outputs[0], result.seed, result.failed, result.units.length) == ("cycles_to_failure", None, 0, "m")


def test_a_list_pairs_the_axes_and_a_log_span_gives_round_values():
    cycles = {"path": "cycles", "span": {"start": 1e5, "stop": 1e7, "count": 3, "spacing": "log"}}
    scales = {"name": "load", "path": "load.scale", "values": [1.5, 1, 0.3]}
    result = run(sweep(PART | {"method": {"name": "form"}}, cycles, scales, combine="list"))
    assert result.axes[0].values == [1e5, 1e6, 1e7]
    assert column(result, "beta") == pytest.approx([beta_at(1e5, 1.5), beta_at(1e6), beta_at(1e7, 0.3)], abs=1e-3)


def test_common_random_numbers_make_a_curve_rise_by_steps_far_below_its_noise():
    request = PART | {"method": {"name": "monte_carlo", "samples": 4000}, "outputs": {"curve_decades": 0}}
    result = run(sweep(request, {"path": "cycles", "span": {"start": 2e6, "stop": 2.1e6, "count": 12}}), seed=7)
    exact = special.ndtr([-beta_at(cycles) for cycles in result.axes[0].values])
    errors = column(result, "p_f") - exact
    assert (np.diff(column(result, "p_f")) > 0).all()
    assert np.diff(errors).std() < 0.2 * math.sqrt(2 * 0.2 / 4000)
    assert result.seed == 7


def test_line_sampling_gives_a_smooth_curve_of_rare_failures():
    request = PART | {"method": {"name": "line_sampling"}, "outputs": {"curve_decades": 0, "derivatives": "none"}}
    result = run(sweep(request, {"path": "cycles", "span": {"start": 2e5, "stop": 2.1e5, "count": 6}}))
    errors = column(result, "p_f") / special.ndtr([-beta_at(cycles) for cycles in result.axes[0].values])
    assert np.diff(errors).std() < 0.2 * min(column(result, "cov"))


def test_a_point_is_the_request_run_alone_with_the_recorded_seed():
    result = run(sweep(PART, SCALES, keep_results=True), seed=5)
    alone = run(changed(PART, {"load.scale": 2, "method.seed": result.seed}))
    assert result.points[1].result == alone
    assert run(sweep(PART, SCALES, keep_results=True, seed=5), seed=6) == result


def test_cases_set_and_remove_several_inputs():
    cases = [
        {"name": "as it is"},
        {"name": "other", "set": {"load": {"type": "constant", "range": 2 * math.exp(4.4), "ratio": 0}}},
        {"name": "unscaled", "set": {"load.scale": None, "crack.screening.mean": None}},
    ]
    result = run(sweep(changed(FIXED, {"load.scale": 4}), {"cases": cases}))
    assert column(result, "cycles_to_failure") == pytest.approx(cycles_at(0) / np.array([64, 8, 1]), rel=1e-5)
    assert result.axes[0].values == ["as it is", "other", "unscaled"]


def test_a_bad_point_does_not_sink_the_rest(monkeypatch):
    analyse = life.analyse

    def faulty(request, context):
        if request.load.scale == 3:
            raise ZeroDivisionError
        return analyse(request, context)

    monkeypatch.setattr(life, "analyse", faulty)
    result = run(sweep(FIXED, {"path": "load.scale", "values": [1, -1, 3, 2]}))
    errors = [point.error and (point.error.code, point.error.field) for point in result.points]
    assert errors == [None, ("invalid_request", "load.scale"), ("internal_error", None), None]
    assert (result.failed, codes(result)) == (2, {"points_failed"})
    assert column(result, "cycles_to_failure")[3] == pytest.approx(cycles_at(0) / 8, rel=1e-5)


def test_a_sweep_without_any_answer_fails():
    hours = changed(PART, {"cycles": None, "duration": {"value": 1, "unit": "hours"}})
    with pytest.raises(InputError, match=r"request\.duration\.unit: No point has an answer"):
        run(sweep(hours, SCALES))


def test_chosen_outputs_keep_what_qualifies_them_and_warnings_rise_to_the_top():
    request = PART | {"method": {"name": "monte_carlo", "samples": 1000}}
    result = run(sweep(request, {"path": "load.scale", "values": [0.5, 2]}, outputs=["p_f", "sensitivity.9.alpha"]))
    assert column(result, "p_f_is_upper_bound") == [True, False]
    assert {"no_failure_found", "output_missing"} <= codes(result)
    assert "no_failure_found" not in codes(result.points[1])


def test_warns_when_numbers_replace_a_distribution():
    assert "distribution_replaced" in codes(run(sweep(PART, {"path": "load.range", "values": [100]})))


def test_the_deadline_keeps_the_points_that_were_done_and_a_cancel_stops_all():
    request = parse_request(sweep(FIXED, SCALES))
    outputs = [analyses.run_part(request, [0], Context()), analyses.run_part(request, [1], Context(deadline=0))]
    points = analyses.merge(request, outputs, Context()).points
    assert (points[0].error, points[1].error.code) == (None, "deadline_exceeded")

    def cancel(_):
        raise Cancelled

    with pytest.raises(Cancelled):
        analyses.run_part(request, [0], Context(on_progress=cancel))


@pytest.mark.parametrize(
    ("request_", "field", "advice"),
    [
        (sweep(FIXED, {"path": "load.scael", "values": [1]}), "axes", "Did you mean 'scale'"),
        (sweep(FIXED, {"path": "lod.scale", "span": {"start": 1, "stop": 2, "count": 99}}), "axes", "'load'"),
        (sweep(FIXED, {"path": "crack.size.mean", "values": [1]}), "axes", "has no 'mean'"),
        (sweep(FIXED, {"path": "load.scale", "values": [1, math.nan]}), "axes.0.values", "finite"),
        (sweep(FIXED, {"path": "kind", "values": ["life"]}), "axes.0.path", "cannot be swept"),
        (sweep(FIXED, {"values": [1]}), "axes.0.path", "which input"),
        (sweep(FIXED, SCALES, {"path": "load", "values": [FIXED["load"]]}), "axes.1", "overwrite `load.scale`"),
        (sweep(FIXED, SCALES, {"path": "growth.m", "values": [3]}, combine="list"), "axes.1", "Match them"),
        (sweep(FIXED, SCALES, {"path": "growth.m", "values": [3] * 5001}), "axes", "10,002 points"),
        (sweep(FIXED, SCALES, outputs=["p_f"]), "outputs.0", "cycles_to_failure"),
        (sweep(changed(FIXED, {"load.ratio": 2}), SCALES), "request.load.ratio", "below 1"),
        (sweep(PART | {"method": {"seed": 1}}, SCALES, seed=2), "request.method.seed", "not both"),
        (sweep(FIXED | {"labels": {"a": "b"}}, SCALES), "request.labels", "Move them up"),
        (sweep(sweep(FIXED, SCALES), {"path": "seed", "values": [1]}), "request.kind", "Add its axes"),
    ],
)
def test_refuses(request_, field, advice):
    assert advice in refusals(request_)[field]


def test_runs_on_the_workers_as_in_one_process(client):
    request = SweepRequest(request=parse_request(PART), axes=[Axis(**SCALES)], seed=3, keep_results=True)
    job = client.wait(client.submit(request))
    assert job.result.model_dump(mode="json") == analyses.run(request).model_dump(mode="json")
    rows = list(csv.DictReader(io.StringIO(client.artifact(job, "sweep.csv").decode())))
    assert [float(row["p_f"]) for row in rows] == [point.result.p_f for point in job.result.points]
    assert float(rows[0]["ci95_upper"]) == job.result.points[0].result.ci95[1]


def test_sweeps_over_files(client, tmp_path):
    for peak in (3, 5):
        (tmp_path / f"{peak}.csv").write_text(f"load\n0\n{peak}\n0\n")
    counting = {"kind": "load_analysis", "table": {"columns": {"load": [0, 1]}}}
    files = {"path": "table", "values": [{"file": tmp_path / f"{peak}.csv"} for peak in (3, 5)]}
    assert column(client.run(sweep(counting, files)), "largest_range") == [3, 5]
    with pytest.raises(InvalidRequest, match="no dataset 'ds_0'"):
        client.run(sweep(counting, {"path": "table", "values": [{"dataset": "ds_0"}]}))
    with pytest.raises(JobFailed, match="No point has an answer"):
        client.run(sweep(counting | {"column": "strain"}, files))


def test_a_fleet_gives_its_totals_by_default():
    assets = {"columns": {"id": ["a", "b"], "age": [0, 0]}}
    horizon = {"value": cycles_at(1.0), "unit": "cycles"}
    fleet = changed(PART, {"kind": "fleet", "cycles": None, "method": None, "assets": assets, "horizon": horizon})
    result = run(sweep(fleet, {"path": "load.scale", "values": [1]}))
    assert column(result, "expected_failures.value") == pytest.approx([2 * special.ndtr(-1)], rel=0.15)
    assert column(result, "p_any_failure.value") == pytest.approx([1 - special.ndtr(1) ** 2], rel=0.15)
