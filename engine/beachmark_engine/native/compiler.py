"""numba with one set of options, and a cache on disk that cannot go stale."""

import hashlib
import os
import re
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# No reassociation and no assumption of finiteness: infinite lives are ordinary values here.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "nsz"}, "_nrt": False}
_ENGINE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^from (beachmark_engine[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_cache_setting = threading.RLock()


def inline(function: Function) -> Function:
    """For a formula that kernels call in their loops over lanes, which vectorise only if no call is left."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)(function))


def compiled(function: Function) -> Function:
    """For a kernel that Python calls. It releases the GIL and allocates nothing: pass it its arrays."""
    return cast(Function, cached(function, lambda cache: numba.njit(nogil=True, cache=cache, **OPTIONS)(function)))


def cached(function: Callable[..., Any], build: Callable[[bool], Any]) -> Any:
    """numba notices changes to a function's own file only, so the folder is named after all that the file imports."""
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home / "beachmark" / "kernels")
    folder = root / _fingerprint(Path(function.__code__.co_filename))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return build(False)
    with _cache_setting:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            return build(os.access(folder, os.W_OK))
        finally:
            numba.config.CACHE_DIR = previous


@cache
def _fingerprint(source: Path) -> str:
    files, pending = set(), [source]
    while pending:
        if (file := pending.pop()) not in files:
            files.add(file)
            pending += _imported(file)
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(files))).hexdigest()[:16]


@cache
def _imported(file: Path) -> list[Path]:
    candidates = []
    for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
        stem = _ENGINE.joinpath(*module.split(".")[1:])
        candidates += [stem.with_suffix(".py"), stem / "__init__.py"]
        candidates += [stem / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [path for path in candidates if path.is_file()]
