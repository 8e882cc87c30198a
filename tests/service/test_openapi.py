import json
import re

from beachmark.schemas.kinds import request_types
from tests.service.cluster import ROOT

COMMITTED = ROOT / "openapi" / "openapi.json"
ADVICE = "Run `make openapi` and commit the file."


def differences(one, other, path=""):
    if isinstance(one, dict) and isinstance(other, dict):
        return [found for key in one | other for found in differences(one.get(key), other.get(key), f"{path}/{key}")]
    return [] if one == other else [path]


def test_the_committed_description_is_the_apps(command):
    assert COMMITTED.exists(), f"openapi/openapi.json is missing. {ADVICE}"
    stale = differences(json.loads(COMMITTED.read_text()), json.loads(command("openapi").out))
    assert not stale, f"openapi/openapi.json is stale at {', '.join(stale[:5])}. {ADVICE}"


def test_the_description_has_every_kind_and_no_loose_reference(command):
    text = command("openapi").out
    schemas = json.loads(text)["components"]["schemas"]
    for union in ("JobRequest", "JobResult"):
        assert set(schemas[union]["discriminator"]["mapping"]) == set(request_types())
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', text)) <= set(schemas)
