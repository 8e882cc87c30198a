"""Log lines as JSON, each with the ids of the request or job that it belongs to."""

import json
import logging
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType

from beachmark_worker.settings import Settings

_fields: ContextVar[Mapping[str, object]] = ContextVar("log_fields", default=MappingProxyType({}))
_URL_PASSWORD = re.compile(r"(://[^:/@\s]*:)[^@\s]+@|(password=)[^&\s]+")


@contextmanager
def log_fields(**fields: object) -> Iterator[None]:
    """Adds these to every line that is logged inside the block."""
    token = _fields.set({**_fields.get(), **fields})
    try:
        yield
    finally:
        _fields.reset(token)


class _Formatter(logging.Formatter):
    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._as_json = settings.log_format == "json"
        self._secrets = list(filter(None, [*settings.tenants_by_key(), settings.redis_password.get_secret_value()]))

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        message, level = self._masked(record.getMessage()), record.levelname.lower()
        fields = {key: self._masked(value) if isinstance(value, str) else value for key, value in _fields.get().items()}
        if record.exc_info:
            fields["exception"] = self._masked(self.formatException(record.exc_info))
        if self._as_json:
            return json.dumps({"time": time, "level": level, "logger": record.name, "message": message} | fields)
        return " ".join([time, level, message, *(f"{name}={value}" for name, value in fields.items())])

    def _masked(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return _URL_PASSWORD.sub(lambda found: f"{found[1]}***@" if found[1] else f"{found[2]}***", text)


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_Formatter(settings))
    level = logging.getLevelNamesMapping()[settings.log_level.upper()]
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    logging.getLogger("beachmark").setLevel(level)
    logging.captureWarnings(True)
