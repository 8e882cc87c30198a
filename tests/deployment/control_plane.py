"""Kubernetes's API server and etcd on loopback, without nodes: it judges and stores objects, and runs no pod."""

import contextlib
import json
import secrets
import ssl

import httpx

from tests.deployment.containers import free_ports
from tests.deployment.tools import CHART, ROOT, certificate, tool
from tests.stack import Process, until

PROGRAMS = ROOT / ".peers" / "cluster" / "bin"


class Namespace:
    """It admits only pods that meet the `restricted` security standard."""

    def __init__(self, api, kubeconfig):
        self._api, self._kubeconfig, self.name = api, kubeconfig, f"fatigue-{secrets.token_hex(4)}"
        metadata = {"name": self.name, "labels": {"pod-security.kubernetes.io/enforce": "restricted"}}
        api.post("/api/v1/namespaces", json={"metadata": metadata}).raise_for_status()

    def helm(self, *arguments, given=None):
        return tool("helm", *arguments, "--kubeconfig", self._kubeconfig, "--namespace", self.name, given=given)

    def deploy(self, values):
        return self.helm("upgrade", "--install", "beachmark", CHART, "--values", "-", given=json.dumps(values))

    def call(self, method, resource, **options):
        group = "apis/apps" if resource.startswith(("deployments", "statefulsets")) else "api"
        return self._api.request(method, f"/{group}/v1/namespaces/{self.name}/{resource}", **options)

    def get(self, resource):
        return self.call("GET", resource).raise_for_status().json()

    def workloads(self):
        found = self.get("deployments")["items"] + self.get("statefulsets")["items"]
        return {each["metadata"]["labels"]["app.kubernetes.io/component"]: each for each in found}


def _kubeconfig(url, authority, token):
    return {
        "clusters": [{"name": "own", "cluster": {"server": url, "certificate-authority": str(authority)}}],
        "users": [{"name": "own", "user": {"token": token}}],
        "contexts": [{"name": "own", "context": {"cluster": "own", "user": "own"}}],
        "current-context": "own",
    }


def _is_ready(api):
    with contextlib.suppress(httpx.TransportError):
        return api.get("/readyz").is_success


@contextlib.contextmanager
def control_plane(folder):
    """Gives a maker of namespaces."""
    store, peer, port = free_ports(3)
    store_url, url, token = f"http://127.0.0.1:{store}", f"https://127.0.0.1:{port}", secrets.token_hex(16)
    public, private = certificate(folder / "tls")
    (folder / "tokens").write_text(f"{token},admin,1,system:masters\n")
    (folder / "kubeconfig").write_text(json.dumps(_kubeconfig(url, public, token)))
    options = {
        "etcd": {
            "data-dir": folder / "etcd",
            "listen-client-urls": store_url,
            "advertise-client-urls": store_url,
            "listen-peer-urls": f"http://127.0.0.1:{peer}",
        },
        "kube-apiserver": {
            "etcd-servers": store_url,
            "bind-address": "127.0.0.1",
            "advertise-address": "127.0.0.1",
            "endpoint-reconciler-type": "none",
            "secure-port": port,
            "tls-cert-file": public,
            "tls-private-key-file": private,
            "token-auth-file": folder / "tokens",
            "service-account-issuer": url,
            "service-account-key-file": public,
            "service-account-signing-key-file": private,
            "service-cluster-ip-range": "10.0.0.0/24",
            # No controller runs that would make the default account.
            "disable-admission-plugins": "ServiceAccount",
        },
    }
    with contextlib.ExitStack() as cleanup:
        for name, own in options.items():
            command = [PROGRAMS / name, *(f"--{option}={value}" for option, value in own.items())]
            cleanup.callback(Process(command, folder / f"{name}.log").stop, 0)
        headers, trusted = {"Authorization": f"Bearer {token}"}, ssl.create_default_context(cafile=public)
        api = httpx.Client(base_url=url, headers=headers, verify=trusted, trust_env=False, timeout=60)
        cleanup.enter_context(api)
        until(lambda: _is_ready(api), f"Kubernetes; see {folder}")
        yield lambda: Namespace(api, folder / "kubeconfig")
