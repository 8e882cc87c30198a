import shutil
import sys
from dataclasses import dataclass

import pytest

from beachmark_service import cli
from tests.service.cluster import ROOT, Cluster


@dataclass
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture
def command(capsys, monkeypatch):
    """Runs `beachmark` in this process."""
    monkeypatch.setattr(cli.signal, "signal", lambda *_: None)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["beachmark", *map(str, words)])
        with pytest.raises(SystemExit) as ending:
            cli.main()
        return Outcome(ending.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def workspace(service_url, tmp_path, monkeypatch):
    """A user's folder: it holds the examples, and BEACHMARK_URL names a service."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BEACHMARK_URL", service_url)
    monkeypatch.delenv("BEACHMARK_API_KEY", raising=False)
    return tmp_path


@pytest.fixture
def new_cluster():
    """A Valkey server of this test's own, with no other process yet."""
    with Cluster() as cluster:
        yield cluster


@pytest.fixture(scope="module")
def cluster():
    """An API and a staged worker with two slots, shared by the tests of one file."""
    with Cluster() as cluster:
        cluster.start(apis=1, workers=1)
        yield cluster
