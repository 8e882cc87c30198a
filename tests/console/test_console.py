"""The console as a person uses it, in headless Chromium against a real service."""

import json
import os
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from beachmark_service.examples import all_examples
from tests.service.cluster import expected, seeded

MARKUP = "<img src=x onerror=alert(1)>'\"$HOME`id`\\ ü"
KEY = "acme-key-0123456789"


def field(page, path):
    return page.get_by_role("textbox", name=path, exact=True)


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def answer(page):
    return page.frame_locator("iframe").locator("#answer")


def enter(page, request):
    button(page, "JSON").click()
    field(page, "The request as JSON").fill(json.dumps(request))
    button(page, "Fields").click()


def edited(page):
    button(page, "JSON").click()
    return json.loads(field(page, "The request as JSON").input_value())


def shown_job(page):
    return page.url.partition("#job=")[2]


def test_every_example_is_valid_and_comes_through_the_editor_unchanged(page):
    for name, example in all_examples().items():
        page.get_by_label("Example").select_option(name)
        expect(page.locator("#verdict")).to_contain_text("Valid")
        if not example.files:
            # Every field is read back from its text, as if it had been typed.
            page.eval_on_selector_all("#fields input", "inputs => inputs.forEach(input => input.oninput())")
            page.dispatch_event("#as-json", "click")
            assert json.loads(page.input_value("#json")) == example.request, name
            page.dispatch_event("#as-fields", "click")


def test_an_example_with_a_data_file_runs_to_its_report(page, cluster):
    page.get_by_label("Example").select_option("load-analysis")
    button(page, "Run").click()
    expect(answer(page)).to_contain_text("cycles")
    expect(page.locator("#fields")).to_contain_text("strain-record.csv, 3,000 rows")
    assert page.frame_locator("iframe").locator("img").first.evaluate("image => image.naturalWidth") > 0
    with page.expect_download() as saved:
        button(page, "Save the result").click()
    assert json.loads(saved.value.path().read_text()) == cluster.client.result(shown_job(page)).model_dump(mode="json")
    expect(page.locator("#stale")).to_be_hidden()
    field(page, "gate").fill("3")
    expect(page.locator("#stale")).to_be_visible()
    assert cluster.http.get("/v1/examples/load-analysis/files/fleet.yaml").status_code == 404


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("2,5", "point for decimals"), ("1e999", "is text"), ("[1,5, 2]", "one number or two"), ("-1", "above 0")],
)
def test_a_fault_is_shown_at_its_field(page, typed, advice):
    thickness = field(page, "geometry.thickness")
    thickness.fill(typed)
    expect(thickness).to_have_attribute("aria-invalid", "true")
    expect(page.locator(f"#{thickness.get_attribute('aria-describedby')}")).to_contain_text(advice)
    thickness.fill("21")
    expect(page.locator("#verdict")).to_contain_text("Valid")
    expect(page.locator(".fault:visible")).to_have_count(0)


def test_fields_are_added_removed_and_made_random(page):
    before = all_examples()["hydraulic-cylinder"].request
    button(page, "Remove geometry.thickness").click()
    expect(page.get_by_role("group", name="geometry")).to_contain_text("thickness: This field is required")
    button(page, "Add to geometry").click()
    page.keyboard.type('thickness\n{"dist": "normal", "mean": 21, "std": 0.5}\n')
    field(page, "geometry.thickness.std").fill(".25")
    expect(page.locator("#verdict")).to_contain_text("Valid")
    assert edited(page)["geometry"]["thickness"] == {"dist": "normal", "mean": 21, "std": 0.25}
    button(page, "Undo").click()
    button(page, "Undo").click()
    assert edited(page) == before


@pytest.mark.parametrize(("text", "advice"), [('{"kind": ', "cannot be read"), ('{"a": 1, "a": 2}', "given twice")])
def test_json_that_cannot_be_read_is_kept_and_not_run(page, text, advice):
    button(page, "JSON").click()
    page.fill("#json", text)
    button(page, "Run").click()
    expect(page.locator("#faults")).to_contain_text(advice)
    button(page, "Fields").click()
    expect(page.locator("#json")).to_be_focused()
    assert (page.input_value("#json"), shown_job(page)) == (text, "")


def test_a_file_is_uploaded_once_it_can_be_read(page, cluster):
    enter(page, {"kind": "load_analysis", "table": {"file": "mine.csv"}})
    expect(page.get_by_role("group", name="table")).to_contain_text("Upload this one")
    button(page, "Upload a file for table").click()
    content = b"<b>n</b>;stress\n1;-2,5\n2;1\n3;\n4;-3\n5;5,5\n"
    page.set_input_files("#file", {"name": "<i>.csv", "mimeType": "text/csv", "buffer": content})
    expect(page.locator("#upload-fault")).to_contain_text("stress")
    expect(button(page, "Use in the request")).to_be_disabled()
    page.get_by_label("gaps").select_option("drop")
    expect(page.locator("#dataset")).to_contain_text("<i>.csv: 4 rows")
    expect(page.locator("#dataset th").first).to_have_text("<b>n</b>")
    button(page, "Use in the request").click()
    assert cluster.client.run(edited(page) | {"column": "stress"}).largest_range == 8.5


def test_progress_survives_a_reload_and_a_job_can_be_cancelled(page, cluster):
    enter(page, seeded(name="held", hold="polite"))
    button(page, "Run").click()
    expect(page.locator("#percent")).to_have_text("50%")
    page.reload()
    expect(page.get_by_role("progressbar")).to_have_attribute("value", "0.5")
    page.context.set_offline(True)
    expect(page.locator("#job-fault")).to_contain_text("Trying again")
    page.context.set_offline(False)
    expect(page.locator("#job-fault")).to_be_hidden()
    button(page, "Cancel").click()
    expect(page.locator("#status")).to_have_text("cancelled")
    assert cluster.client.get(shown_job(page)).status == "cancelled"


def test_a_fault_that_shows_only_in_the_run_is_marked_too(page):
    enter(page, seeded(name="refused", act="refuse"))
    button(page, "Run").click()
    expect(answer(page)).to_contain_text("failed")
    expect(page.get_by_role("group", name="crack")).to_contain_text("Give a smaller one.")


def test_jobs_are_browsed_and_their_text_stays_text(page, cluster):
    requests = [seeded(seed, note=MARKUP) for seed in range(27)]
    oldest, *_ = cluster.client.wait_batch(cluster.client.submit_batch(requests))
    cluster.client.run(seeded())
    button(page, "All jobs").click()
    page.get_by_label("Label").fill(f"note={MARKUP}")
    button(page, "Refresh").click()
    rows = page.locator("#jobs a")
    expect(rows.first).to_contain_text(MARKUP)
    button(page, "Older jobs").click()
    expect(rows).to_have_count(27)
    rows.last.click()
    expect(page.frame_locator("iframe").locator(".labels")).to_contain_text(MARKUP)
    assert shown_job(page) == oldest.id
    button(page, "Edit its request").click()
    expect(field(page, "labels.note")).to_have_value(MARKUP)
    assert edited(page) == requests[0]
    assert all(frame.locator("img[src=x]").count() == 0 for frame in page.frames)


def copied(page, language):
    button(page, "Copy as code").click()
    button(page, language).click()
    button(page, "Copy").click()
    expect(page.locator("#copied")).to_have_text("Copied.")
    page.keyboard.press("Escape")
    return page.evaluate("navigator.clipboard.readText()")


def test_with_a_key_it_runs_and_so_does_the_copied_code(page, cluster, monkeypatch):
    page.goto(cluster.start_api(api_keys=f"acme:{KEY}").ready().url)
    expect(page.locator("#key-needed")).to_contain_text("needs an API key")
    request = seeded(note=MARKUP) | {"deadline_seconds": None}
    enter(page, request)
    button(page, "Run").click()
    expect(page.locator("#key")).to_be_focused()
    page.keyboard.type("wrong\n")
    expect(page.locator("#key-needed")).to_contain_text("unknown")
    button(page, "API key").click()
    page.fill("#key", KEY)
    page.keyboard.press("Enter")
    button(page, "Run").click()
    expect(answer(page)).to_be_visible()
    page.reload()
    expect(answer(page)).to_be_visible()
    button(page, "Edit its request").click()

    python, curl, program = copied(page, "Python"), copied(page, "curl"), {}
    assert KEY not in python + curl + page.url
    monkeypatch.setenv("BEACHMARK_API_KEY", KEY)
    exec(python, program)
    assert (program["request"], program["result"]) == (request, expected())
    if not shutil.which("curl"):
        pytest.skip("curl is not installed")
    sent = subprocess.run(["sh", "-c", curl], capture_output=True, env=os.environ | {"no_proxy": "127.0.0.1"})
    job = json.loads(sent.stdout)
    assert (job["labels"], job["result"]) == (request["labels"], expected().model_dump(mode="json"))


def tab_to(page, target):
    for _ in range(150):
        page.keyboard.press("Tab")
        if target.evaluate("node => node === document.activeElement"):
            return
    pytest.fail(f"Tab does not reach {target}")


def test_it_works_by_keyboard_on_a_narrow_screen(page, cluster):
    def overflow():
        return page.evaluate("document.documentElement.scrollWidth - innerWidth")

    page.set_viewport_size({"width": 320, "height": 640})
    tab_to(page, page.get_by_label("Example"))
    page.keyboard.type("surface")
    tab_to(page, field(page, "load.range"))
    page.keyboard.type("123")
    page.keyboard.press("Control+Enter")
    expect(answer(page)).to_be_visible()
    expect(page.locator("#status")).to_be_in_viewport()
    assert cluster.client.request_of(shown_job(page))["load"]["range"] == 123
    assert overflow() == 0
    tab_to(page, button(page, "All jobs"))
    page.keyboard.press("Enter")
    tab_to(page, page.locator("#jobs a").first)
    assert overflow() == 0
    page.keyboard.press("Enter")
    expect(answer(page)).to_be_visible()
