"""Runs containers' commands as local processes, each with its image's and its own environment and nothing else.

What a cluster would supply is replaced: host names by loopback, ports by free ones, and mounts by folders.
"""

import base64
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import httpx

from beachmark_service.stack import server_binary
from tests.deployment import tools
from tests.stack import Process, until

_CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
_DOCKERFILE = (tools.ROOT / "Dockerfile").read_text().rpartition("\nFROM ")[2].replace("\\\n", "")
IMAGE_ENVIRONMENT = dict(pair.split("=") for pair in re.search(r"(?m)^ENV (.*)", _DOCKERFILE)[1].split())
ENTRYPOINT = re.search(r'(?m)^ENTRYPOINT \["(\w+)"\]', _DOCKERFILE)[1]


def free_ports(count):
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


class Container:
    def __init__(self, folder, command, environment, mounts, addresses):
        """`mounts` holds the files under each path, and `addresses` what stands in for each host and port."""
        self._addresses, self._mounts = addresses, {path: folder / path.strip("/") for path in mounts}
        for path, files in mounts.items():
            self._mounts[path].mkdir(parents=True)
            for name, text in files.items():
                (self._mounts[path] / name).write_text(text)
        if command[0] == "valkey-server":
            command = [server_binary(), *map(self.localised, command[1:]), "--bind", "127.0.0.1"]
        else:
            command, environment = [self.localised(word) for word in command], IMAGE_ENVIRONMENT | environment
        local = {name: self.localised(value) for name, value in environment.items()} | {
            "PATH": f"{Path(sys.executable).parent}:{os.defpath}",
            # Kernels are compiled once for all the checks.
            "NUMBA_CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR") or _CACHE / "beachmark" / "kernels",
        }
        self._prefix = ["env", "-i", *(f"{name}={value}" for name, value in local.items())]
        self.process = Process([*self._prefix, *command], folder / "log")

    def localised(self, text):
        stand_ins = {"0.0.0.0": "127.0.0.1"} | self._addresses | self._mounts
        pattern = "|".join(rf"(?<![\w.-]){re.escape(name)}(?![\w.-])" for name in stand_ins)
        return re.sub(pattern, lambda found: str(stand_ins[found[0]]), text)

    def succeeds(self, command):
        return subprocess.run([*self._prefix, *map(self.localised, command)], capture_output=True).returncode == 0

    def await_success(self, check):
        until(lambda: not self.process.alive or check(), f"a probe; see {self.process.log}")
        assert self.process.alive, self.process.log.read_text()

    def ends_within(self, seconds):
        """After SIGTERM, and without a traceback."""
        self.process.process.terminate()
        self.process.process.wait(seconds)
        return "Traceback" not in self.process.log.read_text()


class Pod(Container):
    def __init__(self, folder, manifests, component, secrets, addresses):
        """`secrets` are those that exist beside the chart's own."""
        self.spec, self.container = tools.pod(manifests, component)["spec"], tools.container(manifests, component)
        secrets = secrets | own_secret(manifests)
        environment = {entry["name"]: _value(entry, secrets) for entry in self.container["env"]}
        words = [*self.container.get("command", [ENTRYPOINT]), *self.container["args"]]
        command = [re.sub(r"\$\((\w+)\)", lambda found: environment[found[1]], word) for word in words]
        claims = manifests.get(("StatefulSet", component), {}).get("spec", {}).get("volumeClaimTemplates", [])
        volumes = {claim["metadata"]["name"]: {} for claim in claims} | {
            volume["name"]: secrets[volume["secret"]["secretName"]] if "secret" in volume else {}
            for volume in self.spec.get("volumes", [])
        }
        mounts = {mount["mountPath"]: volumes[mount["name"]] for mount in self.container["volumeMounts"]}
        super().__init__(folder / component, command, environment, mounts, addresses)

    def port(self, name):
        [number] = (port["containerPort"] for port in self.container["ports"] if port["name"] == name)
        return int(self.localised(str(number)))

    def passes(self, name):
        probe = self.container[name]
        if "exec" in probe:
            return self.succeeds(probe["exec"]["command"])
        if "tcpSocket" in probe:
            with socket.socket() as caller:
                return caller.connect_ex(("127.0.0.1", self.port(probe["tcpSocket"]["port"]))) == 0
        call = probe["httpGet"]
        url = f"http://127.0.0.1:{self.port(call['port'])}{call['path']}"
        headers = {header["name"]: header["value"] for header in call["httpHeaders"]}
        try:
            return httpx.get(url, headers=headers, trust_env=False, timeout=60).is_success
        except httpx.TransportError:
            return False

    def await_probes(self):
        probes = [name for name in self.container if name.endswith("Probe")]
        self.await_success(lambda: all(map(self.passes, probes)))


def decoded(secret):
    return {key: base64.b64decode(text).decode() for key, text in secret["data"].items()}


def own_secret(manifests):
    if not (secret := manifests.get(("Secret", "secrets"))):
        return {}
    return {secret["metadata"]["name"]: decoded(secret)}


def _value(entry, secrets):
    if "value" in entry:
        return entry["value"]
    source = entry["valueFrom"]["secretKeyRef"]
    return secrets[source["name"]][source["key"]]


def compose_service(folder, name, service, dotenv, addresses):
    def interpolated(text):
        pattern = r"\$\{(\w+):([-?])([^}]*)\}"
        return re.sub(pattern, lambda at: dotenv.get(at[1], at[3]) if at[2] == "-" else dotenv[at[1]], text)

    command = [ENTRYPOINT] * ("build" in service) + [interpolated(word) for word in service["command"]]
    environment = {variable: interpolated(value) for variable, value in service.get("environment", {}).items()}
    paths = [*service.get("tmpfs", []), *(volume.split(":")[1] for volume in service.get("volumes", []))]
    return Container(folder / name, command, environment, {path: {} for path in paths}, addresses)
