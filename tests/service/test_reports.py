import asyncio
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from playwright.sync_api import sync_playwright

from beachmark import AsyncClient, NotFound
from beachmark_service.reports import page as pages
from tests.reports.pages import Page, example
from tests.stack import PATIENCE

LIFE = example("surface-crack-life")


@pytest.fixture(scope="module")
def job(client):
    return client.wait(client.submit(LIFE | {"labels": {"part": "Träger <7>"}}))


def test_both_clients_fetch_and_save_the_same_page(client, service_url, job, tmp_path):
    async def fetch():
        async with AsyncClient(service_url) as twin:
            return await twin.report(job.id, tmp_path / "async.html")

    html = client.report(job, tmp_path / "sync.html")
    assert f"after {int(job.result.cycles_to_failure):,} cycles" in Page(html).answer
    assert "Träger <7>" in Page(html).text
    assert asyncio.run(fetch()) == html
    assert (tmp_path / "sync.html").read_bytes() == (tmp_path / "async.html").read_bytes() == html.encode()
    with pytest.raises(NotFound):
        client.report("f" * 24)


def test_the_route_waits_on_request_and_forbids_scripts(client, service_url):
    url = f"{service_url}/v1/jobs/{client.submit(LIFE).id}/report"
    response = httpx.get(url, headers={"Prefer": "wait=60"}, timeout=PATIENCE, trust_env=False)
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    assert response.headers["content-security-policy"].startswith("default-src 'none'")
    assert "The part fails" in Page(response.text).answer


def test_a_dataset_is_named_with_its_checksum_and_lends_its_unit(client, tmp_path):
    (tmp_path / "gauge.csv").write_text("stress (MPa)\n" + "0\n50\n10\n80\n" * 5)
    dataset = client.datasets.upload(tmp_path / "gauge.csv")
    page = Page(client.report(client.wait(client.submit({"kind": "load_analysis", "table": {"dataset": dataset.id}}))))
    assert f"gauge.csv: 20 rows, id {dataset.id}, SHA-256 {dataset.sha256}" in page.text
    assert "up to 80 MPa" in page.answer
    assert "Range (MPa)" in page.plotted


def test_a_report_is_its_tenants_alone_and_holds_up_no_other_call(new_cluster, monkeypatch):
    api = new_cluster.local_api(api_keys=f"one:{'a' * 32},two:{'b' * 32}")
    mine, other = ({"Authorization": f"Bearer {letter * 32}"} for letter in "ab")
    path = api.post("/v1/jobs", json=LIFE, headers=mine).headers["Location"]
    assert [api.get(f"{path}/report", headers=headers).status_code for headers in (other, {})] == [404, 401]

    started, released, render = threading.Event(), threading.Event(), pages.render

    def held(*arguments):
        started.set()
        assert released.wait(60)
        return render(*arguments)

    monkeypatch.setattr(pages, "render", held)
    with ThreadPoolExecutor(1) as pool:
        report = pool.submit(api.get, f"{path}/report", headers=mine)
        assert started.wait(60)
        assert api.get(path, headers=mine).json()["status"] == "queued"
        released.set()
        assert "waiting for a worker" in Page(report.result().text).answer


def test_no_report_loads_the_engine():
    script = """if True:
        import importlib, sys
        from beachmark_service.reports.page import KINDS
        for kind in KINDS:
            importlib.import_module(f"beachmark_service.reports.kinds.{kind}")
        assert not {"beachmark_engine", "numba", "matplotlib.pyplot"} & set(sys.modules)
    """
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_the_command_takes_a_request_or_a_job(workspace, command, job):
    assert command("report", "examples/surface-crack-life.yaml").code == 0
    assert command("report", job.id, "-o", "job.html").code == 0
    [ran, fetched] = (Page((workspace / name).read_text("utf-8")) for name in ("surface-crack-life.html", "job.html"))
    assert ran.answer == fetched.answer
    assert command("report", job.id, "-o", "-").out == fetched.html


def test_the_command_saves_the_report_of_a_failure_and_fails(workspace, command):
    (workspace / "text.yaml").write_text("kind: load_analysis\ntable: {columns: {a: [1, oops, 2]}}")
    assert command("report", "text.yaml").code == 2
    assert "The job failed" in Page((workspace / "text.html").read_text("utf-8")).answer


@pytest.mark.parametrize("target", ["nowhere/out.html", "examples", "examples/surface-crack-life.yaml"])
def test_the_command_refuses_a_target_before_it_runs(workspace, command, target):
    outcome = command("report", "examples/surface-crack-life.yaml", "-o", target)
    assert outcome.code == 2
    assert "--output" in outcome.err


@pytest.mark.skipif(not shutil.which("chromium"), reason="There is no chromium on PATH")
def test_a_browser_shows_the_file_offline_on_a_narrow_screen_and_prints_it(client, job, tmp_path):
    file, asked = tmp_path / "report.html", []
    client.report(job, file)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        tab = browser.new_page(viewport={"width": 375, "height": 700}, offline=True)
        tab.on("request", lambda request: asked.append(request.url))
        tab.goto(file.as_uri(), timeout=PATIENCE * 1000)
        assert tab.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 4
        assert tab.evaluate("document.documentElement.scrollWidth") <= 375
        assert 1 <= tab.pdf(format="A4").count(b"/Type /Page\n") <= 3
    assert [url for url in asked if not url.startswith("data:")] == [file.as_uri()]
