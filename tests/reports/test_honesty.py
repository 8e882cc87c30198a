"""A report claims no more than its result does, and a user's text stays text."""

import base64
import json

import pytest

from beachmark.schemas.jobs import FieldError, Problem
from beachmark_service.reports import drawing, wording
from tests.reports.pages import example, page_of, report
from tests.support import case, changed, run

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:Glyph")
LIFE = example("surface-crack-life")
RISK = case("correlated-paris", {"method": {"target_cov": 0.2, "seed": 1}})
FEW_SAMPLES = {"name": "monte_carlo", "max_evaluations": 1000, "seed": 1}
ODD_NAMES = ["<b>A & B</b>", r"$5 to $\frac", "_spare", "起重机 ½", "two\nlines\x0b"]


@pytest.mark.parametrize(
    ("function", "value", "text"),
    [
        (wording.number, 0.008464, "0.00846"),
        (wording.number, -2.5e-7, "−2.5×10⁻⁷"),
        (wording.number, 9.9996e-6, "10⁻⁵"),
        (wording.number, -0.0, "0"),
        (wording.number, 123456.0, "123,000"),
        (wording.at_most, 2.991e-6, "3×10⁻⁶"),
        (wording.at_most, 0.1, "0.1"),
        (wording.count, 6502.9, "6,502"),
        (wording.count, 12.349, "12.34"),
        (wording.probability, 0.99996, "1 − 4×10⁻⁵"),
        (wording.restated, "p_F is 4.25e-05.", "p_F is 4.25×10⁻⁵."),
        (wording.unit, "um/cycle", "µm/cycle"),
    ],
)
def test_numbers_are_rounded_to_the_safe_side(function, value, text):
    assert function(value) == text


def test_a_bound_is_called_a_bound():
    result, page = report(case("far-tail", {"method": FEW_SAMPLES, "outputs.curve_cycles": [1e5, 2e5]}))
    assert result.p_f_is_upper_bound
    assert f"is below {wording.at_most(result.p_f)} with 95% confidence" in page.answer
    assert "upper bound" in page.plotted
    assert "estimate" not in page.plotted


def test_a_run_that_did_not_converge_says_so_in_its_answer():
    request = changed(RISK, {"method": FEW_SAMPLES | {"target_cov": 0.005}, "cycles": 3 * RISK["cycles"]})
    result, page = report(request)
    assert (result.converged, result.p_f_is_upper_bound) == (False, False)
    assert "did not converge" in page.answer
    assert "Do not rely on this figure." in page.text


def test_an_approximation_is_named():
    _, page = report(changed(RISK, {"method": {"name": "form"}}))
    assert "an approximation (FORM) that has no interval" in page.answer
    assert "95% interval" not in page.plotted


def test_further_outputs_are_shown():
    outputs = {"sobol": True, "life_quantiles": [0.5], "crack_size_at": [0, RISK["cycles"]]}
    result, page = report(changed(RISK, {"outputs": outputs}))
    assert {"Total Sobol index", "Quantile"} <= page.plotted
    assert wording.count(result.life_quantiles[0].cycles) in page.text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"growth.threshold": 20}, "The crack arrests at a size of 0.56 mm"),
        ({"material.toughness": 5}, "fails in its first cycle"),
        ({"failure": {"propagation": True}, "growth.threshold": 1}, "grows, which this request counts as failure"),
    ],
)
def test_a_life_that_is_no_number_of_cycles(changes, words):
    assert words in report(changed(LIFE, changes))[1].answer


def test_a_sweep_owns_up_to_failed_points_and_arrests():
    axis = {"path": "growth.threshold", "values": [-1, 0, 20]}
    _, page = report({"kind": "sweep", "request": LIFE, "axes": [axis]})
    assert "at 1 the crack arrests" in page.answer
    assert "1 point failed" in page.text


def test_a_sweep_tells_bounds_from_estimates():
    axis = {"path": "cycles", "values": [10, 30 * RISK["cycles"]]}
    _, page = report({"kind": "sweep", "request": changed(RISK, {"method": FEW_SAMPLES}), "axes": [axis]})
    assert "ranges from below 0.003 (cycles = 10)" in page.answer
    assert "bound" in page.plotted
    assert "exactly 0" not in page.plotted


def test_a_design_without_a_solution_names_no_value():
    _, page = report(example("design-wall-thickness", {"solve.upper": 11, "request.method": {"name": "form"}}))
    assert "no solution" in page.answer
    assert "solution" not in page.plotted


def test_a_plan_that_breaks_its_limit_is_not_shown_as_safe():
    changes = {"schedule": [], "risk_limit": {"p_f": 1e-12}, "search": None, "method": {"target_cov": 0.2}}
    _, page = report(example("cheapest-inspection-plan", changes))
    assert "breaks the limit" in page.answer
    assert "Do not take it as safe." in page.text


def test_a_fleet_with_a_bad_row_calls_its_totals_partial():
    assets = {"id": ODD_NAMES[:2], "age": [1.5e6, -1], "cycles_per_day": [500, 500]}
    changes = {"assets.columns": assets, "findings": None, "techniques": None, "method": {"target_cov": 0.3}}
    _, page = report(example("fleet", changes))
    assert "leave out 1 asset with an error" in page.text
    assert "Expected failures (partial)" in page.text
    assert f"“{ODD_NAMES[0]}”" in page.answer


def test_names_stay_text_in_the_page_and_in_its_plots():
    cases = [{"name": name, "set": {"crack.size": 1 + index}} for index, name in enumerate(ODD_NAMES)]
    axes = [{"name": "$x$", "cases": cases}, {"path": "load.range", "values": [150, 200]}]
    labels = {"note": '"><i>draft</i> {{ 1 + 1 }}'}
    for request in ({"axes": axes}, {"axes": axes[:1]}):
        _, page = report({"kind": "sweep", "request": LIFE, "labels": labels} | request)
        assert {*ODD_NAMES[:4], "two lines"} <= page.plotted
        assert all(text in page.text for text in [*ODD_NAMES, labels["note"]])
        assert "i" not in page.tags
    assert "$x$" in page.plotted


def test_inputs_keep_their_digits_and_units_and_the_request_is_embedded():
    request = changed(LIFE, {"crack.size": 0.5612345678, "material": {"preset": "steel_e355"}})
    _, page = report(request)
    assert "crack.size  0.5612345678 mm" in page.text
    assert "material.toughness  39.2 MPa·√m" in page.text
    [link] = [link for link in page.links if link.startswith("data:application/json")]
    assert json.loads(base64.b64decode(link.partition(",")[2])) == request


@pytest.mark.parametrize(
    ("status", "words"), [("queued", "is waiting"), ("running", "(40% done)"), ("cancelled", "was cancelled")]
)
def test_a_job_without_a_result_says_why(status, words):
    page = page_of(LIFE, status=status, progress=0.4)
    assert words in page.answer
    assert "geometry.thickness" in page.text


def test_a_failed_job_names_the_field():
    fault = FieldError(pointer="/crack/size", field="crack.size", code="invalid", detail="Must be < the wall.")
    page = page_of(LIFE, status="failed", error=Problem(title="Invalid", status=422, errors=[fault]))
    assert "failed" in page.answer
    assert "crack.size Must be < the wall." in page.text


def test_a_kind_of_a_later_release_keeps_its_warnings_and_inputs():
    result = {"kind": "creep", "version": "9.0", "warnings": [{"code": "hot", "message": "It is too hot."}]}
    page = page_of({"kind": "creep", "temperature": 650}, result)
    assert "cannot present" in page.answer
    assert all(text in page.text for text in ("It is too hot.", "temperature  650", "Beachmark 9.0"))


def test_a_plot_that_cannot_be_drawn_is_reported(monkeypatch, caplog):
    monkeypatch.setattr(drawing, "svg", lambda _: 1 / 0)
    with pytest.raises(AssertionError, match="could not be drawn"):
        page_of(LIFE, run(LIFE))
    assert "ZeroDivisionError" in caplog.text
