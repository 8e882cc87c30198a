import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console import chromium
from tests.service.cluster import Cluster
from tests.stack import PATIENCE

_OFFLINE = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


# Not for the session, since Playwright keeps an event loop running that other tests' loops would clash with.
@pytest.fixture(scope="module")
def browser():
    if not (path := chromium.find()):
        pytest.skip(chromium.MISSING)
    expect.set_options(timeout=1000 * PATIENCE / 4)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_OFFLINE)


@pytest.fixture(scope="module")
def cluster(browser):
    with Cluster(lease_seconds=60) as cluster:
        cluster.start(apis=1, workers=1)
        yield cluster


@pytest.fixture
def page(browser, cluster):
    """The console, ready for use. No script may fail, and nothing may be blocked or fetched from elsewhere."""
    context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
    context.set_default_timeout(1000 * PATIENCE / 4)
    page, faults, urls = context.new_page(), [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    page.on("request", lambda request: urls.append(request.url))
    page.goto(cluster.apis[0].url)
    expect(page.locator("#verdict")).to_contain_text("Valid")
    yield page
    context.close()
    assert faults == []
    assert [url for url in urls if not url.startswith(("http://127.0.0.1:", "blob:", "data:"))] == []
