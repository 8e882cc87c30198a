import pytest

from beachmark.schemas.units import Units
from beachmark_engine.stated_units import clashing_dimension

UNITS = Units(length="mm", stress="MPa", sif="MPa*sqrt(m)", rate="m/cycle")


@pytest.mark.parametrize(
    ("dimension", "same", "other"),
    [
        ("length", ["mm", "MM"], ["m", "µm", "inch"]),
        ("stress", ["Mpa", "N/mm^2"], ["KSI", "N/m²", "bar"]),
        ("sif", ["MPa√m", "MPa m^0.5"], ["ksi√in", "MPa*sqrt(mm)", "ksi-in^1/2", "MPa·mm^(1/2)"]),
        ("rate", ["m/cyc"], ["mm/cycle", "in/cycles"]),
    ],
)
def test_knows_a_unit_as_people_spell_it(dimension, same, other):
    assert {clashing_dimension(unit, UNITS) for unit in [*same, "kN", "µm/m", "s"]} == {None}
    assert {clashing_dimension(unit, UNITS) for unit in other} == {dimension}
