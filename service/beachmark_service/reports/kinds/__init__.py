"""One module a job kind, named after it. Each defines `describe`, and that is its registration."""

import importlib
import pkgutil

from beachmark.schemas.request import Request, Result
from beachmark_service.reports.content import Attachments, Content

KINDS = frozenset(module.name for module in pkgutil.iter_modules(__path__))


def content_of(result: Result, request: Request[Result], attachments: Attachments) -> Content:
    content: Content = importlib.import_module(f"{__name__}.{result.kind}").describe(result, request, attachments)
    return content
