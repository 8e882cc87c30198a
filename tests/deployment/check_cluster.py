"""Helm installs, upgrades and rolls back the chart on a real Kubernetes API server."""

import pytest

from tests.deployment.containers import decoded
from tests.deployment.control_plane import control_plane
from tests.deployment.tools import Refused
from tests.deployment.variants import VARIANTS
from tests.support import changed

SCALING = {"enabled": True, "metricLabels": {"job": "beachmark"}}
NO_OPERATORS = {"serviceMonitor.enabled": False, "worker.autoscaling": SCALING}
INSTALLED = VARIANTS | {name: changed(VARIANTS[name], NO_OPERATORS) for name in ("everything", "external")}


@pytest.fixture(scope="module")
def new_namespace(tmp_path_factory):
    with control_plane(tmp_path_factory.mktemp("kubernetes")) as maker:
        yield maker


@pytest.fixture
def namespace(new_namespace):
    return new_namespace()


def secret(namespace):
    return decoded(namespace.get("secrets/beachmark-secrets"))


def templates(namespace):
    """Kubernetes replaces the pods whose template changes."""
    return {name: each["spec"]["template"] for name, each in namespace.workloads().items()}


def admissions(namespace):
    answers = []
    for name, workload in namespace.workloads().items():
        template, claims = workload["spec"]["template"], workload["spec"].get("volumeClaimTemplates", [])
        claimed = [{"name": each["metadata"]["name"], "persistentVolumeClaim": {"claimName": name}} for each in claims]
        spec = template["spec"] | {"volumes": template["spec"].get("volumes", []) + claimed}
        pod = {"metadata": template["metadata"] | {"name": name}, "spec": spec}
        answers.append(namespace.call("POST", "pods", params={"dryRun": "All"}, json=pod))
    return answers


@pytest.mark.parametrize("variant", INSTALLED)
def test_it_installs_and_its_pods_meet_the_restricted_standard(namespace, variant):
    assert "STATUS: deployed" in namespace.deploy(INSTALLED[variant])
    answers = admissions(namespace)
    assert len(answers) >= 2
    assert [answer.text for answer in answers if not answer.is_success] == []


def test_the_standard_is_enforced(namespace):
    namespace.deploy({"securityContext": {"allowPrivilegeEscalation": True}})
    assert ["violates PodSecurity" in answer.text for answer in admissions(namespace)] == [True] * 3


def test_made_secrets_and_the_store_outlast_an_upgrade_and_a_rollback(namespace):
    namespace.deploy({})
    made, first = secret(namespace), templates(namespace)
    namespace.deploy({"image": {"tag": "next"}})
    assert secret(namespace) == made
    assert {name for name, each in templates(namespace).items() if each != first[name]} == {"api", "worker"}
    namespace.helm("rollback", "beachmark")
    assert (secret(namespace), templates(namespace)) == (made, first)


def test_new_keys_revoke_the_old_and_restart_only_the_api(namespace):
    namespace.deploy({})
    made, first = secret(namespace), templates(namespace)
    namespace.deploy({"auth": {"apiKeys": {"fleet": "f" * 16}}})
    assert secret(namespace) == {"api-keys": "fleet:" + "f" * 16, "redis-password": made["redis-password"]}
    assert {name for name, each in templates(namespace).items() if each != first[name]} == {"api"}


def test_an_upgrade_leaves_the_autoscaler_s_replicas(namespace):
    values = {"worker": {"autoscaling": SCALING}}
    namespace.deploy(values)
    scale = changed(namespace.get("deployments/beachmark-worker/scale"), {"spec.replicas": 7})
    namespace.call("PUT", "deployments/beachmark-worker/scale", json=scale).raise_for_status()
    namespace.deploy(values | {"image": {"tag": "next"}})
    assert namespace.workloads()["worker"]["spec"]["replicas"] == 7


def test_another_volume_is_refused_before_anything_changes(namespace):
    namespace.deploy({})
    first = templates(namespace)
    for persistence in ({"size": "20Gi"}, {"storageClass": "fast"}):
        with pytest.raises(Refused, match=r"valkey\.persistence"):
            namespace.deploy({"image": {"tag": "next"}, "valkey": {"persistence": persistence}})
        assert templates(namespace) == first

    namespace.call("DELETE", "statefulsets/beachmark-valkey").raise_for_status()
    namespace.deploy({"valkey": {"persistence": {"size": "20Gi"}}})
    [claim] = namespace.workloads()["valkey"]["spec"]["volumeClaimTemplates"]
    assert claim["spec"]["resources"]["requests"]["storage"] == "20Gi"
