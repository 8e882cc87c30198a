"""Reports made in this process, and read as a browser would read them."""

import base64
import json
from datetime import UTC, datetime
from html.parser import HTMLParser
from xml.etree import ElementTree

from beachmark.schemas.jobs import JobSummary
from beachmark_service.examples import example_files
from beachmark_service.reports.content import Attachments
from beachmark_service.reports.page import render
from beachmark_service.request_files import read_request
from tests.support import changed, run


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.html, self.tags, self.links, self.text, self.answer, self.plots = html, set(), [], "", "", []
        self._in_answer = False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        given = dict(attrs)
        self.tags.add(tag)
        self.links += [given[name] for name in ("src", "href") if name in given]
        self._in_answer = given.get("id") == "answer"
        if tag == "img":
            picture = ElementTree.fromstring(base64.b64decode(given["src"].partition(",")[2]))
            self.plots.append([text.text for text in picture.iterfind(".//{*}text")])

    def handle_endtag(self, tag):
        self._in_answer = False
        self.text += " "

    def handle_data(self, data):
        self.text += data
        self.answer += data * self._in_answer

    @property
    def plotted(self):
        """The texts of all plots."""
        return {text.strip("\u200b") for plot in self.plots for text in plot}


def example(name, changes=None):
    return changed(read_request(example_files()[name]), changes or {})


def page_of(request, result=None, **job):
    known = {"id": "0" * 24, "kind": request["kind"], "status": "succeeded", "progress": 1}
    summary = JobSummary(**known | job, labels=request.get("labels", {}), created_at=datetime(2025, 1, 1, tzinfo=UTC))
    stored = result and json.dumps(result if isinstance(result, dict) else result.model_dump(mode="json")).encode()
    page = Page(render(summary, json.dumps(request).encode(), stored, Attachments()))
    assert "could not be drawn" not in page.text, "A plot could not be drawn"
    return page


def report(request):
    """The result and its page."""
    result = run(request, seed=1)
    return result, page_of(request, result)
