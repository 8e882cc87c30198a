"""`beachmark report`."""

import os
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from beachmark import Client
from beachmark_service.cli.connection import Url, service
from beachmark_service.cli.run import run_to_end, submit_file
from beachmark_service.request_files import read_request

commands = typer.Typer()
_JOB_ID = re.compile("[0-9a-f]{24}")
_STANDARD_STREAM = Path("-")
Source = Annotated[str, typer.Argument(metavar="FILE_OR_ID", help="A request to run (- for standard input), or a job.")]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", dir_okay=False, allow_dash=True, help="By default NAME.html; - for standard output."
    ),
]


@commands.command()
def report(source: Source, output: Output = None, url: Url = None) -> None:
    """Save a job's report as one HTML file. A request is run first: without --url, by a service started for it."""
    file = Path(source)
    target = output or Path("report.html" if file == _STANDARD_STREAM else f"{file.stem}.html")
    if target != _STANDARD_STREAM:
        _check_target(target, file)
    if _JOB_ID.fullmatch(source) and not file.exists():
        with Client(url) as client:
            job = client.get(source)
            _save(client.report(job), target)
        if job.status != "succeeded":
            typer.echo(f"The job's status is '{job.status}', so the report holds no result.", err=True)
        return
    request = read_request(file)
    with service(url) as client:
        job = run_to_end(client, submit_file(client, request, file))
        _save(client.report(job), target)
        client.result(job)  # raises the job's error, if it has one


def _check_target(target: Path, source: Path) -> None:
    """Before the run, whose result would otherwise be lost."""
    if target.resolve() == source.resolve():
        raise typer.BadParameter("This would overwrite the request.", param_hint="--output")
    if not target.parent.is_dir():
        raise typer.BadParameter(f"There is no folder {target.parent}.", param_hint="--output")
    if target.is_dir() or not os.access(target if target.exists() else target.parent, os.W_OK):
        raise typer.BadParameter(f"{target} cannot be written.", param_hint="--output")


def _save(page: str, target: Path) -> None:
    if target == _STANDARD_STREAM:
        sys.stdout.buffer.write(page.encode())
        return
    target.write_bytes(page.encode())
    typer.echo(f"Saved {target}", err=True)
