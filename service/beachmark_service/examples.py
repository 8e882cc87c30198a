"""The examples, which a wheel carries with it."""

from functools import cache
from pathlib import Path

from beachmark.schemas.jobs import Example
from beachmark_service.request_files import read_request

_PACKAGE = Path(__file__).parent


def examples_folder() -> Path:
    packaged = _PACKAGE / "example_files"
    return packaged if packaged.is_dir() else _PACKAGE.parent.parent / "examples"


def example_files() -> dict[str, Path]:
    """Requests by their stem, and scripts by their whole name."""
    requests = {path.stem: path for path in sorted(examples_folder().glob("*.yaml"))}
    return requests | {path.name: path for path in sorted(examples_folder().glob("*.py"))}


def description(path: Path) -> str:
    return path.read_text(encoding="utf-8").partition("\n")[0].strip('#" ')


def named_files(node: object) -> list[str]:
    """The local files that a request names."""
    if isinstance(node, dict) and isinstance(node.get("file"), str):
        return [node["file"]]
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return [name for child in children for name in named_files(child)]


@cache
def all_examples() -> dict[str, Example]:
    requests = {path: read_request(path) for path in example_files().values() if path.suffix == ".yaml"}
    return {
        path.stem: Example(
            name=path.stem,
            description=description(path),
            kind=request["kind"],
            request=request,
            text=path.read_text(encoding="utf-8"),
            files=list(dict.fromkeys(named_files(request))),
        )
        for path, request in requests.items()
    }


def example_requests() -> dict[str, Example]:
    """Those that can be sent as they are."""
    return {name: example for name, example in all_examples().items() if not example.files}
