"""The Dockerfile, the compose file and the chart's own description, without running them."""

import json
import os
import re
import tomllib

import pytest
import yaml

from beachmark import __version__
from beachmark_worker.settings import Settings
from tests.deployment.tools import CHART, ROOT, Refused, tool

COMPOSE = yaml.safe_load((ROOT / "compose.yaml").read_text())


def test_hadolint_finds_nothing():
    assert tool("hadolint", "--failure-threshold", "style", "Dockerfile") == ""


def test_the_build_context_holds_all_that_the_wheel_needs():
    pyproject = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = pyproject["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {path.split("/")[0] for path in [*wheel["packages"], *wheel["force-include"]]}
    assert needed <= set(re.findall(r"(?m)^!(\S+)", (ROOT / ".dockerignore").read_text()))


def test_docker_compose_reads_the_compose_file(tmp_path):
    secrets = tmp_path / "secrets"
    secrets.write_text("BEACHMARK_API_KEYS=acme:key\nVALKEY_PASSWORD=word\n")
    services = yaml.safe_load(tool("docker-compose", "--env-file", secrets, "config"))["services"]
    assert services.keys() == COMPOSE["services"].keys()
    assert services["api"]["environment"]["BEACHMARK_API_KEYS"] == "acme:key"


def test_docker_compose_insists_on_the_secrets():
    with pytest.raises(Refused, match="required variable"):
        tool("docker-compose", "--env-file", os.devnull, "config")


def test_compose_publishes_only_the_api():
    assert [name for name, service in COMPOSE["services"].items() if "ports" in service] == ["api"]
    assert all(service["read_only"] for service in COMPOSE["services"].values())


def test_the_chart_deploys_this_version():
    assert yaml.safe_load((CHART / "Chart.yaml").read_text())["appVersion"] == __version__


def test_the_chart_offers_only_settings_that_exist():
    offered = json.loads((CHART / "values.schema.json").read_text())["properties"]["settings"]["properties"]
    known = Settings.model_json_schema()["properties"]
    assert {name: rule["type"] for name, rule in offered.items()} == {name: known[name]["type"] for name in offered}
