"""Draws cylinder.svg: the plots of the hydraulic cylinder's report."""

from pathlib import Path

from beachmark.schemas.kinds import parse_request
from beachmark_engine import analyses
from beachmark_engine.context import Context
from beachmark_service.examples import example_files
from beachmark_service.reports.content import Attachments
from beachmark_service.reports.drawing import svg
from beachmark_service.reports.kinds import content_of
from beachmark_service.request_files import read_request

request = parse_request(read_request(example_files()["hydraulic-cylinder"]))
content = content_of(analyses.run(request, Context(seed=1)), request, Attachments())
Path(__file__).with_suffix(".svg").write_text(svg(*content.plots), encoding="utf-8")
print(content.answer)
