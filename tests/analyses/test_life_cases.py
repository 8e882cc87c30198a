import pytest

from tests.support import CASES, case, run


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("life-")])
def test_reference_lives_are_met(name):
    result = run(case(name))
    for field, expected in CASES[name]["expected"].items():
        assert getattr(result, field) == (expected and pytest.approx(expected, rel=2e-5))
