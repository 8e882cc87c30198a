"""Kind `fleet` through the API and the SDK, on real workers."""

import asyncio
import csv
import gzip
import io

import httpx
import pytest

from beachmark import AsyncClient, Conflict, JobCancelled, NotFound
from beachmark.schemas.kinds.fleet import assets_file
from beachmark_service.routes import fleets
from tests.analyses.fleet.helpers import table
from tests.stack import BEACHMARK, PATIENCE, until
from tests.support import case, run
from validation.paris_fleet import MODEL, POD, fleet_request, histories

ROUGH = {"target_cov": 0.2, "seed": 3}
TWO_CHUNKS = fleet_request(histories(520), risk_limit={"p_f": 1e-3}, method=ROUGH)


@pytest.fixture(scope="module")
def job(client):
    return client.wait(client.submit(TWO_CHUNKS), timeout=PATIENCE)


def test_workers_give_what_one_process_gives(client, job):
    artifacts = {}
    assert job.result == run(TWO_CHUNKS, artifacts=artifacts)
    assert client.artifact(job, "assets.csv") == artifacts["assets.csv"].content


def test_pages_hold_every_asset_by_rank(client, service_url, job):
    async def read():
        async with AsyncClient(service_url) as twin:
            return [asset async for asset in twin.assets(job, page_size=260)]

    assets = list(client.assets(job, page_size=150))
    assert [asset.rank for asset in assets] == list(range(1, 521))
    assert assets[:100] == job.result.ranking
    assert asyncio.run(read()) == assets
    lines = csv.DictReader(io.StringIO(client.artifact(job, "assets.csv").decode("utf-8-sig")))
    assert [line["id"] for line in lines] == [asset.id for asset in assets]
    url = f"{service_url}/v1/jobs/{job.id}/assets"
    assert httpx.get(url, params={"cursor": 10**6}, trust_env=False).json() == {"assets": [], "next_cursor": None}
    assert httpx.get(url, params={"cursor": "-1"}, trust_env=False).status_code == 422


@pytest.mark.parametrize(("first", "limit"), [(0, 4), (3, 4), (4, 4), (7, 1), (8, 4), (5, 3)])
def test_a_page_may_span_two_files(monkeypatch, job, first, limit):
    names = [f"{index}" for index in range(12)]
    files = {
        assets_file(number): gzip.compress("\n".join(f'{{"id":"{name}"}}' for name in names[4 * number :][:4]).encode())
        for number in range(3)
    }

    class Store:
        summary = job.model_copy(update={"artifacts": [job.artifacts[0].model_copy(update={"name": n}) for n in files]})

        async def read(self, *_):
            return self

        async def artifact(self, _tenant, _job, name):
            return "application/gzip", files[name]

    Store.jobs = Store()
    monkeypatch.setattr(fleets, "ASSETS_PER_FILE", 4)
    page = asyncio.run(fleets.list_assets(Store, "", job.id, limit, str(first)))
    assert [asset.id for asset in page.assets] == names[first : first + limit]
    assert page.next_cursor == (str(first + limit) if first + limit < 12 else None)


@pytest.mark.filterwarnings("ignore:assets.csv")
def test_files_with_dates_and_gaps_are_read(client, tmp_path):
    assets, findings = tmp_path / "assets.csv", tmp_path / "findings.csv"
    assets.write_text("Id,Age,Cycles per day,load.range.mean\nA7,2e6,1000,\nA8,2e6,1000,70\nA9,,1,\n")
    findings.write_text("asset,date,outcome\nA7,15.01.2024,no_detection\nA8,01.06.2023,detected\n")
    tables = {"assets": {"file": assets, "read": {"gaps": "keep"}}, "findings": {"file": findings}}
    request = MODEL | {"kind": "fleet", "horizon": {"value": 1, "unit": "years"}, "as_of": "2025-01-01"}
    request |= {"techniques": {"eddy": {"pod": POD}}, "method": ROUGH}
    result = client.run(request | tables, timeout=PATIENCE)
    inline = {
        "assets": table("id age cycles_per_day load.range.mean", ("A7", 2e6, 1000, None), ("A8", 2e6, 1000, 70)),
        "findings": table("asset at outcome", ("A7", 2e6 - 352e3, "no_detection"), ("A8", 2e6 - 580e3, "detected")),
    }
    assert result.ranking == run(request | inline).ranking
    assert [(row.id, row.error.column) for row in result.errors] == [("A9", "age")]


def test_a_fleet_is_cancelled_as_a_whole_and_has_no_pages(client):
    job = client.submit(fleet_request(histories(3000), method={"target_cov": 0.01}))
    until(lambda: client.get(job).status == "running")
    client.cancel(job)
    with pytest.raises(JobCancelled):
        client.result(job, timeout=PATIENCE)
    with pytest.raises(Conflict):
        next(client.assets(job))
    with pytest.raises(NotFound):
        next(client.assets(client.submit(case("life-center-toughness"))))


def test_a_chunk_whose_worker_is_lost_is_redone(new_cluster, job):
    def worker():
        return new_cluster.spawn("worker", [*BEACHMARK, "worker"], **new_cluster.settings | {"concurrency": 1})

    first = worker()
    new_cluster.start(apis=1, workers=0)
    lost = new_cluster.client.submit(TWO_CHUNKS)
    steps = until(lambda: new_cluster.redis.keys(f"*{lost.id}*steps"))[0]
    until(lambda: new_cluster.redis.hget(steps, "0:holder"), patience=90)
    first.stop(0)
    worker()
    redone = new_cluster.client.wait(lost, timeout=PATIENCE)
    assert redone.attempts >= 2
    assert redone.result == job.result
