"""The console: a page and its files. It calls the public API like any other client."""

from pathlib import Path

from fastapi import APIRouter
from fastapi.responses import FileResponse

from beachmark_service.problems import ProblemError

router = APIRouter(include_in_schema=False)
_FOLDER = Path(__file__).parent.parent / "console"
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_FILES = {path.name: path for path in _FOLDER.iterdir() if path.suffix in _MEDIA_TYPES}
_HEADERS = {
    "Cache-Control": "no-cache",
    # A report inherits this in its frame, and needs inline styles and images.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; frame-src blob:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'self'",
}


@router.get("/")
async def get_console() -> FileResponse:
    return FileResponse(_FOLDER / "index.html", headers=_HEADERS)


@router.get("/console/{name}")
async def get_console_file(name: str) -> FileResponse:
    if name not in _FILES:
        raise ProblemError(404, "not_found", "The console has no such file.")
    return FileResponse(_FILES[name], headers=_HEADERS, media_type=_MEDIA_TYPES[_FILES[name].suffix])
