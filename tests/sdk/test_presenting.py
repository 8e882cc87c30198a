import io
import re
import warnings
from html import unescape

import pytest

from beachmark import DoubtfulResult, FleetResult, JobSummary, ProgressBar, SweepResult, to_pandas
from beachmark.frames import tables
from beachmark.schemas.kinds import request_types
from beachmark_service.examples import examples_folder
from beachmark_service.request_files import read_request
from tests.support import case

MARKUP = "<img src=x onerror=alert(1)>"
UNITS = {"length": "mm", "stress": "MPa", "sif": "MPa*sqrt(m)", "rate": "m/cycle"}
# For each kind: an example, its answer as the summary must print it, and a column of its main table.
KINDS = {
    "crack_path": ("crack-path", lambda r: f"{r.plate.path.cycles:,.0f}", "x"),
    "design": ("design-wall-thickness", lambda r: r.statement, "ci95.lower"),
    "distribution_fit": ("distribution-fit", lambda r: f"{r.fits[0].aic:.4g}", "family"),
    "fleet": ("fleet", lambda r: f"{r.ranking[0].p_f:.4g}", "id"),
    "growth_fit": ("growth-fit", lambda r: f"{r.groups[0].fits[0].weight:.4g}", "law"),
    "initiation": ("initiation", lambda r: f"{r.probability:.4g}", "probability"),
    "inspection_plan": ("wing-inspection-plan", lambda r: f"{r.p_f:.3e}", "p_find.value"),
    "life": ("surface-crack-life", lambda r: f"{r.cycles_to_failure:,.0f}", "size"),
    "load_analysis": ("load-analysis", lambda r: f"{r.largest_range:.4g}", "range"),
    "reliability": ("hydraulic-cylinder", lambda r: f"{r.p_f:.3e}", "ci95.upper"),
    "sif_surrogate": ("sif-surrogate", lambda r: f"{r.leave_one_out.rms_error:.4g}", "predicted"),
    "sn_fit": ("sn-fit", lambda r: f"{r.endurance_limit:.4g}", "runout"),
    "sweep": (None, lambda r: f"{r.points[1].outputs['cycles_to_failure']:,.0f}", "load.range"),
    "system": ("rotor-zones", lambda r: f"{r.p_f:.3e}", "share"),
}
SWEEP = {
    "kind": "sweep",
    "request": case("life-center-toughness"),
    "axes": [{"path": "load.range", "values": [90, 100]}],
}


@pytest.mark.parametrize("kind", request_types())
def test_every_kind_shows_its_answer_and_gives_its_tables(kind, client):
    example, answer, column = KINDS[kind]
    request = read_request(examples_folder() / f"{example}.yaml") if example else SWEEP
    result = client.run(client.datasets.upload_files(request, examples_folder()))
    assert repr(result) == str(result)
    assert len(str(result).splitlines()) < 80
    for shown in (" ".join(str(result).split()), unescape(result._repr_html_())):
        assert answer(result) in shown
        assert all(warning.code in shown for warning in result.warnings)
    with warnings.catch_warnings(action="ignore", category=DoubtfulResult):
        assert column in result.to_pandas()
        for name, rows in tables(result.model_dump()):
            assert len(result.to_pandas(name)) == len(rows)


def fleet(**changes):
    total = {"value": 0.1, "ci95": [0.09, 0.11], "converged": True}
    counts = dict.fromkeys(["already_failed", "bad_rows", "unconverged", "evaluations"], 0)
    ranking = [
        {"id": "a", "rank": 1, "p_f": 0.1, "ci95": [0.09, 0.11], "converged": True},
        {"id": MARKUP, "rank": 2, "p_f": 1e-9, "p_f_is_upper_bound": True, "converged": True},
    ]
    totals = {"expected_failures": total, "p_any_failure": total, "inspections_due": None, "methods": {}}
    fields = {"units": UNITS, "assets": 2, "partial": False, "converged": True, "ranking": ranking, "errors": []}
    return FleetResult(**counts | totals | fields | changes)


def test_doubts_come_before_any_figure():
    result = fleet(converged=False, warnings=[{"code": "odd", "message": "Look."}])
    _, first, second, *_ = str(result).splitlines()
    assert first.startswith("NOT CONVERGED")
    assert second == "WARNINGS: odd."
    assert re.search('role="alert".*NOT CONVERGED.*Look.', result._repr_html_().partition("<table")[0])
    with pytest.warns(DoubtfulResult, match="NOT CONVERGED.*odd"):
        assert result.to_pandas().attrs["warnings"][0]["message"] == "Look."
    assert not re.search('NOT CONVERGED|WARNINGS|alert"', str(fleet()) + fleet()._repr_html_())


def test_a_bound_is_not_shown_as_an_estimate_and_text_stays_text():
    assert "< 1e-09" in str(fleet())
    html = fleet(warnings=[{"code": MARKUP, "message": MARKUP}])._repr_html_()
    assert "<img" not in html
    assert MARKUP in unescape(html)


def test_a_doubtful_point_is_told_though_its_row_is_not_shown():
    points = [{"inputs": {"x": x}, "outputs": {"p_f": 0.1, "converged": x not in (1, 509)}} for x in range(510)]
    axes = [{"name": "x", "path": "x", "values": list(range(510))}]
    fields = {
        "request_kind": "reliability",
        "units": None,
        "combine": "grid",
        "outputs": ["p_f", "converged"],
        "failed": 0,
    }
    text = str(SweepResult(**fields, axes=axes, points=points))
    assert "NOT CONVERGED in part: points.1.outputs, points.509.outputs." in text
    assert re.search(r"^1 +0.1 +NOT CONVERGED$", text, re.MULTILINE)
    assert "The first 500 of 510 rows." in text


def test_a_frame_holds_the_figures_and_says_when_it_is_cut_short():
    with warnings.catch_warnings(action="error"):
        frame = fleet().to_pandas()
    assert frame.loc[0, ["id", "p_f", "ci95.lower", "ci95.upper"]].tolist() == ["a", 0.1, 0.09, 0.11]
    assert frame["p_f_is_upper_bound"].tolist() == [False, True]
    assert frame.attrs["units"] == UNITS
    assert frame.equals(to_pandas(iter(fleet().ranking)))
    with pytest.warns(DoubtfulResult, match="2 of 500 assets"):
        fleet(assets=500).to_pandas()
    with pytest.raises(ValueError, match=r"no table 'curve'. Its tables are: ranking"):
        fleet().to_pandas("curve")


class Terminal(io.StringIO):
    def isatty(self):
        return True


def shown_on(file):
    bar = ProgressBar(file)
    for status, progress in [("running", 0.5), ("running", 0.5), ("running", 0.55), ("succeeded", 1)]:
        bar(JobSummary(id="1", kind="life", status=status, progress=progress, created_at=0))
    return file.getvalue()


def test_the_bar_redraws_in_a_terminal_and_is_sparing_in_a_log():
    half, more = "life [############............]  50% running", "life [#############...........]  55% running"
    done = "life [########################] 100% succeeded\n"
    assert shown_on(Terminal()) == f"\r{half}\r{more}\r{done}"
    assert shown_on(io.StringIO()) == f"{half}\n{done}"


def test_a_bar_is_shown_only_on_request(client, capsys):
    client.run(case("life-center-toughness"))
    assert capsys.readouterr() == ("", "")
    client.run(case("life-center-toughness"), on_progress=ProgressBar())
    assert capsys.readouterr().err.endswith("100% succeeded\n")
