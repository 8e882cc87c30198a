"""`beachmark jobs`: the jobs of a running service."""

import json
from itertools import islice
from pathlib import Path
from typing import Annotated, cast, get_args

import typer

from beachmark import Client
from beachmark.schemas.jobs import Status
from beachmark_service.cli.connection import Url
from beachmark_service.cli.run import (
    ArtifactFolder,
    AsJson,
    RequestFile,
    save_artifacts,
    show_outcome,
    submit_file,
    wait_with_bar,
)
from beachmark_service.request_files import read_request

commands = typer.Typer(help="Submit, list and manage the jobs of a running service.", no_args_is_help=True)
JobId = Annotated[str, typer.Argument(metavar="ID")]


@commands.command()
def submit(file: RequestFile, url: Url = None) -> None:
    """Queue a request and print the job's id."""
    with Client(url) as client:
        print(submit_file(client, read_request(file), file).id)


@commands.command("list")
def list_jobs(
    url: Url = None,
    status: Annotated[str | None, typer.Option(help=", ".join(get_args(Status)))] = None,
    kind: str | None = None,
    label: Annotated[list[str] | None, typer.Option(help="NAME=VALUE; repeatable.")] = None,
    limit: Annotated[int, typer.Option(min=1)] = 50,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first."""
    labels = dict(entry.split("=", 1) for entry in label or () if "=" in entry)
    if len(labels) != len(label or ()):
        raise typer.BadParameter("Write NAME=VALUE, once for each name.", param_hint="--label")
    with Client(url) as client:
        jobs = list(islice(client.list(status=cast(Status | None, status), kind=kind, labels=labels), limit))
    if as_json:
        print(json.dumps([job.model_dump(mode="json") for job in jobs], indent=2))
        return
    for job in jobs:
        tags = " ".join(f"{name}={value}" for name, value in job.labels.items())
        print(f"{job.id}  {job.created_at:%Y-%m-%d %H:%M:%SZ}  {job.status:9} {job.progress:4.0%}  {job.kind}  {tags}")


@commands.command()
def show(job_id: JobId, url: Url = None) -> None:
    """Print a job as it is now, in JSON."""
    with Client(url) as client:
        print(client.get(job_id).model_dump_json(indent=2))


@commands.command()
def wait(job_id: JobId, url: Url = None, as_json: AsJson = False, artifacts: ArtifactFolder = None) -> None:
    """Wait for a job and print its result. Ctrl-C leaves the job running."""
    with Client(url) as client:
        show_outcome(client, wait_with_bar(client, job_id), as_json, artifacts)


@commands.command()
def download(job_id: JobId, folder: Annotated[Path, typer.Argument()] = Path(), url: Url = None) -> None:
    """Save a job's files."""
    with Client(url) as client:
        save_artifacts(client, client.get(job_id), folder)


@commands.command()
def cancel(job_id: JobId, url: Url = None) -> None:
    """Stop a job, and print its status."""
    with Client(url) as client:
        print(client.cancel(job_id).status)


@commands.command()
def delete(job_id: JobId, url: Url = None) -> None:
    """Remove a job with its result and files."""
    with Client(url) as client:
        client.delete(job_id)
