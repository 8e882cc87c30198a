import json
import os
import re
import signal
import socket
import subprocess

import psutil
import pytest
import yaml

from beachmark import ReliabilityResult
from beachmark_service.request_files import RequestFileError, parse_request_text, read_request
from beachmark_worker import settings
from tests.service.cluster import ROOT, expected, is_gone, seeded
from tests.stack import BEACHMARK, PATIENCE, environment, until
from tests.support import case


def embedded_run(request, folder):
    (folder / "request.json").write_text(json.dumps(request))
    variables = os.environ | environment(concurrency=1) | {"TMPDIR": str(folder)}
    words = [*BEACHMARK, "run", "--json", folder / "request.json"]
    return subprocess.Popen(words, env=variables, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def test_run_brings_its_own_service_and_clears_it_away(tmp_path):
    process = embedded_run(seeded(), tmp_path)
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, err) == (0, "")
    assert json.loads(out) == expected().model_dump(mode="json")
    assert [path.name for path in tmp_path.iterdir()] == ["request.json"]


def test_ctrl_c_leaves_no_process_behind(tmp_path):
    process = embedded_run(case("constant-rate", {"method": {"name": "monte_carlo", "samples": 5e9}}), tmp_path)

    def family():
        members = psutil.Process(process.pid).children(recursive=True)
        return members if sum("python" in member.name() for member in members) >= 2 else None

    members = until(family, "the worker's pool")
    process.send_signal(signal.SIGINT)
    _, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in err) == (130, False)
    until(lambda: all(is_gone(member.pid) for member in members), "the children to end")


def test_a_probability_is_shown_with_all_that_qualifies_it(capsys):
    figures = {"units": seeded()["units"], "cycles": 1e6, "p_f": 1.2344e-3, "beta": 3.0272, "evaluations": 5000}
    estimate = figures | {"method": "subset", "cov": 0.05, "ci95": (1.1e-3, 1.4e-3), "converged": True}
    sensitivity = [{"variable": "growth.threshold", "alpha": -0.6, "importance": 0.36}]
    print(ReliabilityResult(**estimate, sensitivity=sensitivity, warnings=[{"code": "odd", "message": "Look."}]))
    text = re.sub(" +", " ", capsys.readouterr().out)
    for line in ("p_F 1.234e-03 within 1,000,000 cycles", "95% interval 1.100e-03 to 1.400e-03", "beta 3.027"):
        assert line in text
    assert "growth.threshold -0.600 36.0%" in text
    assert "Warning [odd]: Look." in text

    print(ReliabilityResult(**estimate | {"converged": False, "p_f_is_upper_bound": True}))
    text = re.sub(" +", " ", capsys.readouterr().out)
    assert all(words in text for words in ("p_F < 1.234e-03", "beta > 3.027", "NOT CONVERGED"))


def test_a_sweep_shows_every_point_and_a_fleet_its_inspections(workspace, command):
    sweep = command("run", "examples/sweep-four-approaches.yaml").out
    assert len(re.findall("^case [1-4] ", sweep, re.MULTILINE)) == 16
    assert re.search(r"inspect_in_cycles.*\n +north-2 +1 ", command("run", "examples/fleet.yaml").out)


def test_jobs_are_managed_by_commands(workspace, command):
    (workspace / "life.yaml").write_text(yaml.safe_dump(seeded(by="command")))
    assert "kind 'life'" in command("validate", "life.yaml").out
    job = command("jobs", "submit", "life.yaml").out.strip()
    assert json.loads(command("jobs", "wait", job, "--json").out) == expected().model_dump(mode="json")
    assert command("jobs", "list", "--label", "by=command").out.split()[0] == job
    assert command("jobs", "cancel", job).out == "succeeded\n"
    assert command("jobs", "delete", job).code == 0
    assert command("jobs", "show", job).code == 1


def test_a_fault_of_the_input_exits_with_2_and_names_its_place(workspace, command):
    (workspace / "bad.json").write_text(json.dumps(case("constant-rate", {"load.ratio": 1})))
    for words, message in [
        (["run", "bad.json"], "load.ratio: "),
        (["run", "absent.yaml"], "absent.yaml: No such file"),
        (["example", "hydraulic-cylindre"], "Did you mean 'hydraulic-cylinder'"),
        (["example", "hydraulic-cylinder", "--into", "bad.json"], "bad.json"),
        (["serve", "--host", "0.0.0.0"], "BEACHMARK_API_KEYS"),
        (["worker"], "BEACHMARK_REDIS_URL"),
    ]:
        outcome = command(*words)
        assert (outcome.code, outcome.out, message in outcome.err) == (2, "", True), outcome


def test_a_port_in_use_is_reported(command, tmp_path, monkeypatch):
    monkeypatch.setattr("beachmark_service.cli.servers.configure_logging", lambda _: None)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "Try another --port" in command("serve", "--port", taken.getsockname()[1], "--data-dir", tmp_path).err


def test_yaml_scalars_are_read_as_they_look():
    text = "a: 1e5\nb: 010\nc: no\nd: 1:30\ne: 1_000\nf: 2024-01-31\ng: 1,5"
    assert [*parse_request_text(text).values()] == [1e5, 10, "no", "1:30", 1000, "2024-01-31", "1,5"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("kind: life\nkind: life", "line 2, column 1: 'kind' is given twice"),
        ("crack:\n\tsize: 1", "spaces, not tabs"),
        ("sizes: [1,5, 2,5]", "'1,5' may be one number or two"),
        ("size: {mean: 1,5, std: 2}", "column 14: '1,5' is not a number"),
        ("a: &a [*a]", "refers to itself"),
        ("", "holds no request"),
    ],
)
def test_a_doubtful_file_is_refused(text, message):
    with pytest.raises(RequestFileError, match=message):
        parse_request_text(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(encoding, tmp_path):
    source = ROOT / "examples" / "hydraulic-cylinder.yaml"
    (tmp_path / "saved.yaml").write_text(source.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert read_request(tmp_path / "saved.yaml") == read_request(source)


def test_a_containers_quota_limits_the_default_concurrency(tmp_path, monkeypatch):
    monkeypatch.setattr(settings, "CPU_QUOTA", tmp_path / "cpu.max")
    monkeypatch.setattr(settings.os, "sched_getaffinity", lambda _: range(64), raising=False)
    for quota, cores in (("150000 100000", 2), ("max 100000", 64)):
        settings.CPU_QUOTA.write_text(quota)
        assert settings.Settings().concurrency == cores


def test_the_manual_lists_every_setting():
    manual = (ROOT / "docs" / "operations.md").read_text()
    assert [name for name in settings.Settings.model_fields if f"`BEACHMARK_{name.upper()}`" not in manual] == []
