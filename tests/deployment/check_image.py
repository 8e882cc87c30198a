"""Runs the image that build_image.sh made. Its processes share this machine's network, so they listen on loopback."""

import json
import subprocess
from pathlib import Path

import httpx
import pytest

from beachmark import Client, __version__
from tests.deployment.tools import ROOT
from tests.stack import Process
from tests.support import CASES

STORE = ROOT / ".peers" / "image"
BUILDAH = ["buildah", "--storage-driver", "vfs", "--root", STORE / "images", "--runroot", STORE / "run"]
KEY = "a-key-for-these-checks"


def buildah(*arguments):
    return subprocess.run([*BUILDAH, *arguments], check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


@pytest.fixture(scope="module")
def container():
    name = buildah("from", "--pull-never", "localhost/beachmark")
    yield name
    buildah("rm", name)


@pytest.fixture(scope="module")
def default_command():
    config = json.loads(buildah("inspect", "--type", "image", "localhost/beachmark"))["OCIv1"]["config"]
    return [*config["Entrypoint"], *config["Cmd"]]


def inside(container, *command, **environment):
    variables = [f"--env={name}={value}" for name, value in environment.items()]
    return ["run", "--isolation", "chroot", *variables, container, "--", *command]


def test_it_runs_as_a_user_who_cannot_change_it(container):
    assert buildah(*inside(container, "id", "-u")) == "10001"
    writable = buildah(*inside(container, "find", "/opt", "-writable", "-not", "-type", "l")).split()
    assert writable == ["/opt/beachmark/.lock"]  # uv's, which nothing in the image reads.


def test_it_holds_no_build_tools_and_no_source(container):
    root = Path(buildah("mount", container))
    assert [path.name for path in (root / "opt").iterdir()] == ["beachmark"]
    assert not (root / "src").exists()
    assert not (root / "opt" / "beachmark" / "bin" / "pytest").exists()


def test_it_does_not_start_without_keys(container, default_command):
    done = subprocess.run([*BUILDAH, *inside(container, *default_command)], capture_output=True, text=True, timeout=120)
    assert done.returncode
    assert "BEACHMARK_API_KEYS" in done.stderr


def test_it_serves_jobs_and_writes_only_to_its_volumes(container, default_command, tmp_path):
    root, marker = Path(buildah("mount", container)), tmp_path / "start"
    marker.touch()
    settings = {"BEACHMARK_API_KEYS": f"fleet:{KEY}", "BEACHMARK_HOST": "127.0.0.1", "BEACHMARK_HTTP_PORT": 0}
    service = Process([*BUILDAH, *inside(container, *default_command, **settings)], tmp_path / "log")
    try:
        with Client(service.ready().url, KEY) as client:
            for name, field in (("life-center-toughness", "cycles_to_failure"), ("constant-rate", "p_f")):
                result = client.run(CASES[name]["request"])
                assert getattr(result, field) == pytest.approx(CASES[name]["expected"][field], rel=0.02)
                assert result.version == __version__
        assert httpx.get(f"{service.url}/docs", trust_env=False).is_success
        assert httpx.get(f"{service.url}/v1/examples", trust_env=False).json()["examples"]
    finally:
        service.stop(30)
    find = ["find", root, "-type", "f", "-size", "+0", "-newer", marker, "-printf", "%P\n"]
    written = subprocess.run(find, check=True, capture_output=True, text=True).stdout.splitlines()
    assert {path.split("/")[0] for path in written} == {"data", "tmp"}
