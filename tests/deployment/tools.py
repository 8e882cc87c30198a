"""The tools that `make check-deployment` installs, and the chart as they render it."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[2]
CHART = ROOT / "helm" / "beachmark"
TOOL_FOLDERS = [ROOT / ".peers" / name / "bin" for name in ("deployment", "programs")]


class Refused(Exception):
    """What a tool said as it failed."""


def tool(name, *arguments, given=None):
    search = os.pathsep.join([*map(str, TOOL_FOLDERS), os.environ["PATH"]])
    command = [shutil.which(name, path=search) or name, *arguments]
    done = subprocess.run(command, input=given, capture_output=True, text=True, cwd=ROOT)
    if done.returncode:
        raise Refused(done.stdout + done.stderr)
    return done.stdout


def certificate(folder):
    """It is its own authority, and serves both ends."""
    folder.mkdir()
    files = folder / "tls.crt", folder / "tls.key"
    options = "-x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=store"
    command = ["openssl", "req", *options.split(), "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run([*command, "-out", files[0], "-keyout", files[1]], check=True, capture_output=True)
    return files


def helm(*arguments, values):
    return tool("helm", *arguments, CHART, "--kube-version", "1.30.0", "--values", "-", given=json.dumps(values))


def validate(documents, *versions):
    """The versions of Kubernetes that the documents were checked against."""
    script = Path(__file__).with_name("validate_manifests.py")
    return set(tool("python", script, *versions, given=json.dumps(documents)).split())


def render(values, release="beachmark"):
    """The manifests by their kind and component."""
    text = helm("template", "--namespace", "fatigue", release, values=values)
    documents = [document for document in yaml.safe_load_all(text) if document]
    found = {(each["kind"], each["metadata"]["labels"]["app.kubernetes.io/component"]): each for each in documents}
    assert len(found) == len(documents)
    return found


def pod(manifests, component):
    return manifests["StatefulSet" if component == "valkey" else "Deployment", component]["spec"]["template"]


def container(manifests, component):
    [only] = pod(manifests, component)["spec"]["containers"]
    return only
