"""The random requests in tests/cases, which have independent answers, and Nechval's example."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

from beachmark.schemas.kinds.reliability import ReliabilityRequest
from beachmark_engine import analyses
from validation.check import Check

TITLE = "Reference requests"
_FOLDER = Path(__file__).parents[2] / "tests" / "cases"
_BARE = {"outputs": {"curve_decades": 0, "derivatives": "none"}}


def checks(_: Path) -> Iterator[Check]:
    cases = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in sorted(_FOLDER.glob("*.json"))}
    for name, case in cases.items():
        request, expected = case["request"], case["expected"]
        if request["kind"] != "reliability":
            continue
        result = analyses.run(ReliabilityRequest.model_validate(request | _BARE | {"method": {"seed": 3}}))
        noise = math.hypot(result.cov or 0.0, expected.get("reference_cov", 0.0))
        source = "sampling" if "reference_cov" in expected else "closed form or quadrature"
        yield Check(f"`{name}`, p_F", f"independent {source}", expected["p_f"], result.p_f, 3 * noise)
    for method, published in (("third_moment", 0.950), ("second_moment", 0.977)):
        request = cases["constant-rate"]["request"] | {"method": {"name": method}}
        ours = 1 - analyses.run(ReliabilityRequest.model_validate(request)).p_f
        yield Check(f"Reliability by `{method}`", "Nechval 2007, equations 29, 30", published, ours, absolute=5e-4)
