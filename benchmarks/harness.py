"""What the benchmarks share."""

import hashlib
import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent


@dataclass(frozen=True)
class Figure:
    """One row of the benchmark table."""

    work: str
    ours: str
    """As measured, with its unit."""
    against: str
    """The peer, with its version and what it measured."""
    ratio: float
    target: str = ""
    """Such as "≥ 20"; empty where there is none."""
    met: bool = True


def reference_case(name: str) -> Any:
    """Its `request` and what is `expected`."""
    return json.loads((ROOT / "tests" / "cases" / f"{name}.json").read_text(encoding="utf-8"))


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of several runs."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def run_peer(script: str, requirements: Sequence[str], *arguments: object) -> Any:
    """Runs `peers/<script>` in an environment of its own, and reads the JSON that it prints last."""
    environment = ROOT / ".peers" / hashlib.sha256(" ".join(requirements).encode()).hexdigest()[:12]
    python, ready = environment / "bin" / "python", environment / "ready"
    if not ready.exists():
        uv = [sys.executable, "-m", "uv", "--quiet"]
        subprocess.run([*uv, "venv", "--clear", "--python", sys.executable, str(environment)], check=True)
        subprocess.run([*uv, "pip", "install", "--python", str(python), *requirements], check=True)
        ready.touch()
    command = [str(python), str(ROOT / "benchmarks" / "peers" / script), *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()[-1])
