import pytest

from validation.check import all_topics


@pytest.mark.parametrize("topic", all_topics(), ids=lambda topic: topic.__name__.rpartition(".")[2])
def test_published_values_are_met(topic, validation_data):
    checks = list(topic.checks(validation_data))
    assert checks
    assert [check for check in checks if not check.holds] == []
