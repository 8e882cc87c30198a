"""Runs the named topics, or all, and rewrites their rows of the manual's benchmark table."""

import importlib
import os
import pkgutil
import re
import sys

from benchmarks import topics
from benchmarks.harness import ROOT, Figure

_HEAD = f"""# Benchmarks

`make bench` writes this page; `make bench TOPICS=name` renews one topic of `benchmarks/topics/`, whose module says how
it measures. Each peer runs in the same run, in an environment of its own. Times are from a virtual machine
with {os.cpu_count()} cores, on which they vary up to twofold between runs. Ratios carry over better, but those of
wall times still vary by tens of percent.

| Work | Ours | Against | Ratio | Target |
|---|---|---|---|---|
"""


def _row(figure: Figure) -> str:
    target = figure.target + ("" if figure.met else ", **missed**")
    return f"| {figure.work} | {figure.ours} | {figure.against} | {float(f'{figure.ratio:.3g}'):g} | {target} |\n"


def main(names: list[str]) -> None:
    page = ROOT / "docs" / "benchmarks.md"
    known = [found.name for found in pkgutil.iter_modules(topics.__path__)]
    if unknown := set(names) - set(known):
        sys.exit(f"No topic {', '.join(sorted(unknown))}. The topics are: {', '.join(known)}.")
    written = re.split(r"(?m)^(?=\| \*\*)", page.read_text(encoding="utf-8"))[1:] if page.exists() else []
    sections = {section.split("`")[1]: section for section in written}
    for name in names or known:
        topic = importlib.import_module(f"{topics.__name__}.{name}")
        sections[name] = f"| **{topic.TITLE}** (`{name}`) | | | | |\n"
        for figure in topic.measure():
            print(_row(figure), end="", flush=True)
            sections[name] += _row(figure)
        page.write_text(_HEAD + "".join(sections.get(listed, "") for listed in known), encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
