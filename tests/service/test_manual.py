"""The manual's code blocks run: Python, whole requests, and the commands that call a service.

Commands that install, build or start servers have checks of their own, such as `make check-install`.
"""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from beachmark._transport import DEFAULT_URL
from tests.service.cluster import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    """The first line's number and the text of each."""
    text = page.read_text()
    found = re.finditer(rf"^ *```(?:{language})\n(.*?)^ *```", text, re.MULTILINE | re.DOTALL)
    return [(text.count("\n", 0, block.start(1)) + 1, textwrap.dedent(block[1])) for block in found]


REQUESTS = [
    pytest.param(text, id=f"{page.name}:{line}")
    for page in PAGES
    for line, text in blocks(page, "yaml|json")
    if re.search(r'^kind: [a-z]|\A{\s*"kind": "[a-z]', text, re.MULTILINE)
]
_COMMAND = re.compile(r"(?:\\\n|#.*|'[^']*'|.)+")
_CALL = re.compile(r"(\w+=\$\()?(beachmark (?!serve|api|worker)|curl (?s:.*)(\$BEACHMARK_URL|127\.0\.0\.1:8000))")
_RUN_AS_AN_EXAMPLE = re.compile(r"beachmark run (examples/[\w-]+\.yaml)\s*(#.*)?")


def commands(page):
    """One may go on over several lines, after a backslash or within quotes."""
    lines = (line for _, text in blocks(page, "sh|bash|shell|console") for line in _COMMAND.findall(text))
    return [line.removeprefix("$ ").removeprefix(".venv/bin/") for line in lines]


@pytest.fixture
def folder(workspace):
    """The manual names data files from the repository's root, or as the examples do."""
    return shutil.copytree(workspace / "examples", workspace, dirs_exist_ok=True)


@pytest.mark.parametrize("text", REQUESTS)
def test_a_request_of_the_manual_runs(text, folder, command):
    (folder / "request.yaml").write_text(text)
    outcome = command("run", "request.yaml")
    assert outcome.code == 0, outcome.err


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_the_python_of_a_page_runs(page):
    namespace = {"__name__": "__main__"}
    for line, code in blocks(page, "python"):
        exec(compile("\n" * (line - 1) + code, str(page), "exec"), namespace)


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(map(_CALL.match, commands(page)))], ids=lambda p: p.name
)
def test_the_commands_of_a_page_run(page, service_url):
    calls = [line.replace(DEFAULT_URL, service_url) for line in commands(page) if _CALL.match(line)]
    if any("curl " in line for line in calls) and not shutil.which("curl"):
        pytest.skip("curl is not installed")
    script = [f"test -f {known[1]}" if (known := _RUN_AS_AN_EXAMPLE.fullmatch(line)) else line for line in calls]
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    strict_curl = 'curl() { command curl --fail "$@"; }'
    command = ["bash", "-exo", "pipefail", "-c", "\n".join([strict_curl, *script])]
    ended = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def test_the_make_targets_of_the_manual_exist():
    rules = "".join(path.read_text() for path in [ROOT / "Makefile", *ROOT.glob("make/*.mk")])
    named = {target for page in PAGES for target in re.findall(r"`make ([a-z][\w-]*)", page.read_text())}
    named |= {line.split()[1] for page in PAGES for line in commands(page) if line.startswith("make ")}
    assert named - set(re.findall(r"^([\w-]+):", rules, re.MULTILINE)) == set()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_within_the_repository_lead_somewhere(page):
    targets = re.findall(r"\]\((?![a-z]+:)([\w./-]+\.\w+)(?:#[^)]*)?\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
