"""What the chart renders, and what it refuses."""

import base64
import re
from functools import cache

import pytest
import yaml

from beachmark_service.metrics import HttpMetrics
from beachmark_worker.store.jobs import Statistics
from tests.deployment.tools import ROOT, Refused, container, helm, pod, render, validate
from tests.deployment.variants import CUSTOM_KINDS, PEER, VARIANTS

each_variant = pytest.mark.parametrize("variant", VARIANTS)


@cache
def rendered(variant):
    return render(VARIANTS[variant])


def pods(manifests):
    return {name: pod(manifests, name) for kind, name in manifests if kind in ("Deployment", "StatefulSet")}


def selected(manifests, labels):
    return [name for name, each in pods(manifests).items() if labels.items() <= each["metadata"]["labels"].items()]


def variables(manifests, component):
    return {entry["name"]: entry.get("value") or entry["valueFrom"] for entry in container(manifests, component)["env"]}


@each_variant
def test_helm_lints_it_strictly(variant):
    assert "1 chart(s) linted, 0 chart(s) failed" in helm("lint", "--strict", values=VARIANTS[variant])


@each_variant
def test_the_manifests_are_valid_from_the_oldest_kubernetes_to_the_newest(variant):
    documents = [each for (kind, _), each in rendered(variant).items() if kind not in CUSTOM_KINDS]
    assert validate(documents, "1.27", "1.37") == {"1.27", "1.37"}


def test_the_validator_notices_a_misspelt_field():
    service = rendered("defaults")["Service", "api"]
    with pytest.raises(Refused, match="selektor"):
        validate([service | {"spec": {"selektor": {}}}], "1.37")


def test_the_values_in_the_manual_render():
    blocks = re.findall(r"(?s)```yaml\n(# values.*?)```", (ROOT / "docs" / "deployment.md").read_text())
    assert blocks
    assert all(("Deployment", "api") in render(yaml.safe_load(block)) for block in blocks)


@each_variant
def test_every_pod_is_confined_bounded_and_probed(variant):
    for name, each in pods(rendered(variant)).items():
        own = container(rendered(variant), name)
        assert each["spec"]["securityContext"]["runAsNonRoot"]
        assert not each["spec"]["automountServiceAccountToken"]
        assert own["securityContext"]["readOnlyRootFilesystem"]
        assert own["securityContext"]["capabilities"] == {"drop": ["ALL"]}
        assert own["resources"]["requests"].keys() == {"cpu", "memory"}
        assert own["resources"]["limits"]["memory"]
        assert "livenessProbe" in own


@each_variant
def test_every_selector_picks_its_own_pods(variant):
    manifests = rendered(variant)
    for (kind, component), each in manifests.items():
        spec = each.get("spec", {})
        if selector := spec.get("selector") or spec.get("podSelector"):
            assert selected(manifests, selector.get("matchLabels", selector)) == [component], kind
        if target := spec.get("scaleTargetRef"):
            assert target["name"] == manifests["Deployment", component]["metadata"]["name"]
            assert "replicas" not in manifests["Deployment", component]["spec"]


def test_only_the_api_and_the_workers_reach_valkey():
    manifests = rendered("everything")
    [rule] = manifests["NetworkPolicy", "valkey"]["spec"]["ingress"]
    assert [selected(manifests, peer["podSelector"]["matchLabels"]) for peer in rule["from"]] == [["api"], ["worker"]]
    assert manifests["NetworkPolicy", "api"]["spec"]["ingress"] == [{"ports": [{"port": 8000}], "from": [PEER]}]
    assert "ingress" not in manifests["NetworkPolicy", "worker"]["spec"]


def test_the_network_policy_lets_the_external_redis_through():
    for component in ("api", "worker"):
        egress = rendered("external")["NetworkPolicy", component]["spec"]["egress"]
        assert {"ports": [{"port": 6380}], "to": VARIANTS["external"]["networkPolicy"]["redisTo"]} in egress


def test_workers_scale_on_gauges_that_the_api_exports():
    exported = HttpMetrics().exposition(Statistics(7, 7, 1, 0, {})).decode().splitlines()
    metrics = rendered("everything")["HorizontalPodAutoscaler", "worker"]["spec"]["metrics"]
    targets = {each["external"]["metric"]["name"]: each["external"]["target"]["averageValue"] for each in metrics}
    assert targets == {"beachmark_queue_depth": "4", "beachmark_steps_running": "2"}
    assert all(f"{name} 7.0" in exported for name in targets)
    triggers = [each["metadata"] for each in rendered("external")["ScaledObject", "worker"]["spec"]["triggers"]]
    queries = {f'max({name}{{namespace="fatigue",service="beachmark-api"}})': at for name, at in targets.items()}
    assert {each["query"]: each["threshold"] for each in triggers} == queries


def test_settings_are_spelt_as_the_service_reads_them():
    found = variables(rendered("everything"), "worker")
    assert found["BEACHMARK_MAX_BODY_BYTES"] == "67108864"
    assert found["BEACHMARK_WARM_UP"] == "false"
    assert found["BEACHMARK_CORS_ORIGINS"] == "https://a.example,*"
    assert variables(rendered("bare"), "api")["BEACHMARK_REDIS_URL"] == "redis://[2001:db8::1]:6379/0"


def test_keys_stand_in_a_secret_that_only_the_api_reads():
    manifests = dict(rendered("everything"))
    keys = base64.b64decode(manifests.pop(("Secret", "secrets"))["data"]["api-keys"]).decode()
    assert keys == f"design:{'d' * 16},fleet:{'f' * 16}"
    assert "d" * 16 not in str(manifests)
    assert "BEACHMARK_API_KEYS" not in variables(manifests, "worker")


def test_with_existing_secrets_the_chart_makes_none():
    assert ("Secret", "secrets") not in rendered("external")
    source = variables(rendered("external"), "api")["BEACHMARK_API_KEYS"]
    assert source == {"secretKeyRef": {"name": "keys", "key": "api-keys"}}


def test_new_keys_restart_the_api_alone():
    before, after = rendered("defaults"), render({"auth": {"apiKeys": {"fleet": "n" * 16}}})
    assert [name for name, each in pods(before).items() if each != pod(after, name)] == ["api"]


def test_the_longest_release_name_gives_valid_names():
    manifests = render({}, release="r" * 53)
    assert max(len(each["metadata"]["name"]) for each in manifests.values()) <= 63
    assert len(manifests["StatefulSet", "valkey"]["metadata"]["name"]) <= 52


EXTERNAL = {"valkey": {"enabled": False}}


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"wroker": {}}, "wroker"),
        ({"worker": {"concurrency": 0}}, "concurrency"),
        ({"settings": {"retention_days": 7}}, "retention_days"),
        ({"auth": {"apiKeys": {"fleet": "short"}}}, "apiKeys/fleet"),
        ({"auth": {"apiKeys": {"fleet": "a-comma,would-split-it"}}}, "apiKeys/fleet"),
        ({"auth": {"existingSecret": "keys", "allowAnonymous": True}}, "only one of auth"),
        ({"externalRedis": {"host": "redis.example"}}, "valkey.enabled=false"),
        (EXTERNAL, "externalRedis.host"),
        (EXTERNAL | {"externalRedis": {"host": "redis.example:6379"}}, "externalRedis/host"),
        (EXTERNAL | {"externalRedis": {"host": "redis", "tls": {"existingSecret": "ca"}}}, "tls.enabled"),
        ({"valkey": {"password": "word", "existingSecret": "store"}}, "not both"),
        ({"api": {"autoscaling": {"minReplicas": 9}}}, "api.autoscaling.minReplicas"),
        ({"worker": {"autoscaling": {"enabled": True}}}, "serviceMonitor.enabled"),
        ({"worker": {"autoscaling": {"enabled": True, "type": "keda"}}}, "prometheusUrl"),
        ({"ingress": {"enabled": True}}, "ingress.host"),
        ({"ingress": {"enabled": True, "host": "a.example"}, "settings": {"allowed_hosts": ["b"]}}, "allowed_hosts"),
    ],
)
def test_bad_values_are_refused_by_name(values, named):
    with pytest.raises(Refused, match=named):
        render(values)
