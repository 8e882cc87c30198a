"""Each way to install runs the cylinder outside the checkout. It needs a package index: `make check-install`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.stack import Process, environment

ROOT = Path(__file__).parents[2]
UV = Path(sys.executable).with_name("uv")
WITH_THE_SDK = """
import importlib.resources, importlib.util, sys
import httpx
from beachmark import Client

assert not any(map(importlib.util.find_spec, ["numpy", "beachmark_engine", "beachmark_service"]))
assert importlib.resources.files("beachmark").joinpath("py.typed").is_file()
example = httpx.get(f"{sys.argv[1]}/v1/examples/hydraulic-cylinder", trust_env=False).json()
print(Client(sys.argv[1]).run(example["request"]).model_dump_json())
"""


def call(*words, cwd):
    variables = os.environ | environment() | {"PYTHONPATH": ""}
    ended = subprocess.run([str(word) for word in words], cwd=cwd, env=variables, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


def install_wheel(project, folder):
    """Into a new environment, whose folder of commands it returns."""
    call(UV, "build", "--wheel", "--out-dir", folder, project, cwd=folder)
    call(UV, "venv", "--seed", "--python", sys.executable, "env", cwd=folder)
    call(UV, "pip", "install", "--python", "env/bin/python", *folder.glob("*.whl"), cwd=folder)
    return folder / "env" / "bin"


def assert_is_the_cylinders(output):
    result = json.loads(output)
    assert result["converged"]
    assert 0.005 < result["p_f"] < 0.015
    assert result["sensitivity"][0]["variable"] == "load.range"


def assert_runs_the_example(commands, folder):
    (folder / "cylinder.yaml").write_text(call(commands / "beachmark", "example", "hydraulic-cylinder", cwd=folder))
    assert_is_the_cylinders(call(commands / "beachmark", "run", "--json", "cylinder.yaml", cwd=folder))


@pytest.fixture(scope="module")
def commands(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(folder / "kernels"))
        yield install_wheel(ROOT, folder)


def test_the_wheel_runs_the_example(commands, tmp_path):
    assert_runs_the_example(commands, tmp_path)


def test_the_wheel_carries_the_data_of_its_examples(commands):
    [packaged] = commands.parent.glob("lib/*/site-packages/beachmark_service/example_files")
    tracked = call("git", "ls-files", cwd=ROOT / "examples").split()
    assert [name for name in tracked if not (packaged / name).is_file()] == []


def test_the_sdk_alone_runs_the_example_on_a_server(commands, tmp_path):
    light = install_wheel(ROOT / "sdk", tmp_path)
    server = Process([commands / "beachmark", "serve", "--port", 0, "--data-dir", tmp_path], tmp_path / "serve.log")
    try:
        assert_is_the_cylinders(call(light / "python", "-c", WITH_THE_SDK, server.ready().url, cwd=tmp_path))
    finally:
        server.stop(20)


def test_pip_installs_from_git_and_it_runs_the_example(commands, tmp_path):
    # The dependencies stay, since pip takes minutes over them.
    call(commands / "pip", "uninstall", "--yes", "beachmark", cwd=tmp_path)
    call(commands / "pip", "install", f"git+{ROOT.as_uri()}", cwd=tmp_path)
    assert_runs_the_example(commands, tmp_path)
