from tests.support import CASES, case


def test_a_dict_runs(client):
    result = client.run(case("life-surface-fad"))
    assert round(result.cycles_to_failure / CASES["life-surface-fad"]["expected"]["cycles_to_failure"], 3) == 1
