import math

import numpy as np
import pytest

from beachmark.schemas.kinds import request_types
from beachmark_engine.initiation.hazard_view import hazard_view
from beachmark_service.reports.kinds import KINDS
from beachmark_service.reports.wording import count, number, percent
from tests.reports.pages import example, report
from tests.support import case, run

ROUGH = {"method": {"target_cov": 0.2, "seed": 1}}
SIGNAL = [50 * math.sin(step**1.5) + 100 for step in range(400)]
CLOSURE = {"type": "newman", "constraint": 2.0, "max_stress_over_flow": 0.3}
ARC = np.linspace(0.2, 2.9, 9)
FRONT = {
    "points": {"columns": {"x": np.cos(ARC).tolist(), "y": np.sin(ARC).tolist(), "z": [0] * 9, "k_i": [9] * 9}},
    "normal": [0, 0, 1],
    "inside": [0, 0, 0],
    "ratio": 0.1,
    "cycles": 1000,
}
LIVES = {
    "kind": "sweep",
    "request": example("surface-crack-life"),
    "axes": [{"path": "load.range", "values": [150, 200]}, {"path": "crack.size", "values": [0.5, 1, 2]}],
}
SAMPLES = {
    # A request, the figure of its result that the answer must give, and texts that its plots must hold.
    "life": (
        example("surface-crack-life"),
        lambda result: f"{count(result.cycles_to_failure)} cycles, by fracture",
        {"Crack size (mm)", "ΔK (MPa·√m)", "assessment line"},
    ),
    "reliability": (
        case("inspected-nothing-found", ROUGH),
        lambda result: f"is {number(result.p_f)} (95% interval {number(result.ci95[0])} to {number(result.ci95[1])})",
        {"95% interval", "finding: no detection", "Sensitivity α", "crack.size"},
    ),
    "design": (
        example("design-wall-thickness", {"request.method": {"target_cov": 0.2}}),
        lambda result: f"geometry.thickness = {number(result.value, 4)} mm",
        {"geometry.thickness (mm)", "target", "confirming run", "Sensitivity α"},
    ),
    "sweep": (
        LIVES,
        lambda result: f"{number(result.points[5].outputs['cycles_to_failure'], 4)} (load.range = 200 MPa, crack.size",
        {"crack.size (mm)", "load.range = 150"},
    ),
    "fleet": (
        example("fleet", ROUGH),
        lambda result: f"“{result.ranking[0].id}” is most at risk",
        {"north-2", "risk limit", "Days until the next inspection"},
    ),
    "inspection_plan": (
        example("cheapest-inspection-plan", ROUGH),
        lambda result: number(result.p_f),
        {"Probability of failure", "uninspected", "just before"},
    ),
    "system": (
        example("rotor-zones", ROUGH),
        lambda result: f"“interior” carries {percent(result.zones[1].share)}",
        {"ultrasonic", "bolt holes"},
    ),
    "initiation": (
        example("initiation"),
        lambda result: f"150,000 cycles is {number(result.probability)}",
        {"Probability of initiation", "Probability in a reference size", "50%"},
    ),
    "sn_fit": (
        example("sn-fit", {"bootstrap": 0}),
        lambda result: f"endurance limit of {number(result.endurance_limit)} MPa",
        {"Stress (MPa)", "failure", "95%"},
    ),
    "growth_fit": (
        example("growth-fit", {"method": None, "error": None, "sampler": None, "laws": None}),
        lambda result: f"m = {number(result.groups[0].fits[0].parameters['m'].value, 4)}",
        {"Growth rate (m/cycle)", "ΔK (MPa·√m)"},
    ),
    "growth_fit: model error": (
        example("model-error"),
        lambda result: f"{number(math.exp(result.model_error.bias.value))} times",
        {"Measured rate (m/cycle)"},
    ),
    "distribution_fit": (
        example("distribution-fit", {"resamples": 19}),
        lambda result: f"is {result.fits[0].family}",
        {"sample", "weibull"},
    ),
    "distribution_fit: detections": (
        example("pod-fit"),
        lambda result: f"size {number(result.pod_fits[0].a90)}",
        {"Probability of detection", "a90/95"},
    ),
    "load_analysis": (
        {"kind": "load_analysis", "table": {"columns": {"stress": SIGNAL}}, "extrapolation": {"factor": 100}},
        lambda result: f"up to {number(result.largest_range, 4)}",
        {"Mean (the signal's unit)", "in service"},
    ),
    "sif_surrogate": (
        example("sif-surrogate"),
        lambda result: f"{percent(result.leave_one_out.greatest_error)} at worst",
        {"Predicted K (MPa·√m)"},
    ),
    "crack_path": (
        example("crack-path", {"plate.steps": 10, "plate.compare_criteria": [{"criterion": "richard"}]}),
        lambda result: f"after {count(result.plate.path.cycles)} cycles",
        {"y (mm)", "other criteria"},
    ),
    "crack_path: front": (
        example("crack-path", {"plate": None, "front": FRONT}),
        lambda _: "to 0.0729 mm",  # 1000 cycles of 1e-10·9³ m
        {"Extension (mm)", "given", "next"},
    ),
}


def test_every_kind_has_a_report_and_a_sample_here():
    assert set(request_types()) == KINDS == {request["kind"] for request, *_ in SAMPLES.values()}


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_report_gives_the_answer_its_plots_and_its_record(name):
    request, figure, plotted = SAMPLES[name]
    result, page = report(request)
    assert figure(result) in page.answer
    assert plotted <= page.plotted
    assert f"Beachmark {result.version}" in page.text
    assert ("nothing was drawn at random" if result.seed is None else f"Seed {result.seed}") in page.text
    assert all(warning.message in page.text for warning in result.warnings)
    assert all(link.startswith("data:") for link in page.links)
    assert "script" not in page.tags


def test_a_threshold_fit_is_drawn():
    thresholds = {"ratio": [0.1, 0.3, 0.5, 0.7, 0.1, 0.5], "threshold": [5, 4.2, 3.5, 2.9, 5.2, 3.3]}
    fixed = {"c": 1e-11, "m": 3, "p": 0.3, "q": 0, "closure": CLOSURE}
    laws = [{"law": "nasgro", "fixed": fixed, "fit": ["c_th"]}]
    _, page = report(
        {
            "kind": "growth_fit",
            "units": example("model-error")["units"],
            "thresholds": {"columns": thresholds},
            "laws": laws,
        }
    )
    assert "6 thresholds" in page.answer
    assert "Threshold (MPa·√m)" in page.plotted


def test_a_crack_that_breaks_the_part_ends_on_the_assessment_line():
    result = run(example("surface-crack-life"))
    l_r, k_r = np.array([(point.l_r, point.k_r) for point in result.assessment_line]).T
    assert np.interp(result.curve[-1].l_r, l_r, k_r) == pytest.approx(result.curve[-1].k_r, rel=1e-3)
    assert (l_r[0], k_r[0], k_r[-1]) == (0, 1, 0)
    assert l_r[-1] == pytest.approx((590 + 705) / 2 / 590)


def test_the_small_hazard_map_keeps_the_worst_element_of_a_large_mesh():
    generator = np.random.default_rng(1)
    centres, probabilities = generator.random((50_000, 3)) * [10, 1, 10], generator.random(50_000)
    view, worst = hazard_view(centres, probabilities), probabilities.argmax()
    assert view.axes == ("x", "z")
    assert len(view.positions) == 48 * 48
    assert (view.positions[0], view.probabilities[0]) == (tuple(centres[worst, ::2]), probabilities[worst])
    assert min(view.probabilities) > 0.5
