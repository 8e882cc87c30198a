import runpy

import pytest

from beachmark_service.examples import description, example_files

FILES = sorted(path.name for path in example_files().values())


@pytest.mark.parametrize("name", [name for name in FILES if name.endswith(".yaml")])
def test_an_example_request_runs(name, workspace, command):
    outcome = command("run", workspace / "examples" / name)
    assert outcome.code == 0, outcome.err
    assert "(Beachmark " in outcome.out


@pytest.mark.parametrize("name", [name for name in FILES if name.endswith(".py")])
def test_an_example_script_runs(name, workspace, capsys):
    runpy.run_path(str(workspace / "examples" / name), run_name="__main__")
    assert capsys.readouterr().out


def test_every_example_says_what_it_shows():
    for path in example_files().values():
        assert path.read_text().startswith(("#", '"""')), path
        assert len(description(path)) > 20, path
