from pathlib import Path

import pytest

from tests.loading.sequences.plain import levels, plate
from tests.support import run
from validation.topics import overloads


def test_the_delay_is_the_one_worked_by_hand():
    checks = list(overloads.checks(Path()))
    assert all(check.reference > 10_000 for check in checks)
    assert [check for check in checks if not check.holds] == []


@pytest.mark.parametrize(("overload", "stops"), [(190, False), (210, True)])
def test_an_overload_beyond_the_shutoff_ratio_stops_the_cycles_after_it(overload, stops):
    load = {"type": "spectrum", "levels": levels((overload, 0, 1), (100, 0, 1e9))}
    result = run(plate(load, {"model": "willenborg", "shutoff_ratio": 2}))
    alone = run(plate({"type": "constant", "range": overload, "ratio": 0})).cycles_to_failure
    assert result.time_to_failure["blocks"] == pytest.approx(alone if stops else 0, rel=1e-3, abs=1e-3)
