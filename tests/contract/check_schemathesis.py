"""schemathesis finds nothing, with all its checks on."""

import copy
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import schemathesis

from tests.support import case


def with_a_table(openapi):
    """Drawn bytes are seldom a dataset, and the routes that read one must be reached too."""
    openapi = copy.deepcopy(openapi)
    table = openapi["paths"]["/v1/datasets"]["post"]["requestBody"]["content"]["application/octet-stream"]
    table["example"] = "time,stress\n0,10\n1,90\n2,20\n"
    return openapi


def test_schemathesis_finds_nothing(api, openapi, tmp_path):
    (tmp_path / "openapi.json").write_text(json.dumps(with_a_table(openapi)))
    command = [Path(sys.executable).with_name("schemathesis"), "--no-color"]
    command += ["--config-file", Path(__file__).with_name("schemathesis.toml"), "run", "openapi.json"]
    command += ["--url", str(api.base_url), "--header", f"Authorization: {api.headers['Authorization']}"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONHASHSEED": "0"})
    assert done.returncode == 0


@pytest.mark.parametrize("name", ["life-surface-arrest", "constant-rate"])
def test_a_job_with_its_result_fits_the_schema(name, openapi, client):
    job = client.wait(client.submit(case(name)))
    assert job.result
    call = schemathesis.openapi.from_dict(openapi)["/v1/jobs/{job_id}"]["GET"].Case(path_parameters={"job_id": job.id})
    assert call.call_and_validate(base_url=client.url).status_code == 200
