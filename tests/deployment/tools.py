"""The tools that `make check-deployment` installs, and the chart as they render it."""

import json
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
CHART = ROOT / "helm" / "beachmark"


class Refused(Exception):
    """What a tool said as it failed."""


def tool(name, *arguments, given=None):
    command = [ROOT / ".peers" / "deployment" / "bin" / name, *arguments]
    done = subprocess.run(command, input=given, capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        raise Refused(done.stdout + done.stderr)
    return done.stdout


def helm_tool(operation, **given):
    return json.loads(tool("python", Path(__file__).with_name("helm_tool.py"), operation, given=json.dumps(given)))


def render(values, release="beachmark"):
    """The manifests by their kind and component."""
    documents = helm_tool("render", chart=str(CHART), values=values, release=release)
    found = {(each["kind"], each["metadata"]["labels"]["app.kubernetes.io/component"]): each for each in documents}
    assert len(found) == len(documents)
    return found


def pod(manifests, component):
    return manifests["StatefulSet" if component == "valkey" else "Deployment", component]["spec"]["template"]


def container(manifests, component):
    [only] = pod(manifests, component)["spec"]["containers"]
    return only
