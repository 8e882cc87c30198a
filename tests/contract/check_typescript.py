"""A TypeScript client that is generated from the OpenAPI file type-checks, and runs a job."""

import json
import math
import shutil
import subprocess
from pathlib import Path

import pytest

from beachmark_service.examples import example_requests
from tests.stack import BEACHMARK, PATIENCE
from tests.support import CASES

SOURCES = Path(__file__).parent / "typescript"


def output_of(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("typescript")
    shutil.copytree(SOURCES, folder, ignore=shutil.ignore_patterns("node_modules"), dirs_exist_ok=True)
    (folder / "node_modules").symlink_to(SOURCES / "node_modules")
    (folder / "openapi.json").write_text(output_of(*BEACHMARK, "openapi", folder=folder))
    # Without the option, a field that has a default could not be left out of a request.
    generate = "node_modules/.bin/openapi-typescript openapi.json --default-non-nullable=false --output beachmark.ts"
    output_of(*generate.split(), folder=folder)
    return folder


def test_the_client_runs_a_job(project, service_url):
    output_of("node_modules/.bin/tsc", folder=project)
    answer = json.loads(output_of("node", "out/run_job.js", service_url, folder=project))
    assert answer == {"probability": pytest.approx(math.exp(-3), rel=0.02), "refused": ["/units/length"]}


def test_every_example_and_case_has_the_type_of_a_request(project):
    requests = [each.request for each in example_requests().values()] + [each["request"] for each in CASES.values()]
    lines = ['import type { components } from "../beachmark.js";']
    lines += ['type Request = components["schemas"]["JobRequest"];']
    lines += [f"({json.dumps(request)}) satisfies Request;" for request in requests]
    (project / "requests").mkdir()
    (project / "requests" / "all.ts").write_text("\n".join(lines))
    check = "node_modules/.bin/tsc --strict --noEmit --module NodeNext --skipLibCheck --pretty requests/all.ts"
    assert output_of(*check.split(), folder=project) == ""
