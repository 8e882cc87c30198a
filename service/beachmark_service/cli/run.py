"""`beachmark run` and `beachmark validate`."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

from beachmark import BeachmarkError, Client, Job, JobSummary
from beachmark_service.cli.connection import Url, service
from beachmark_service.cli.datasets import with_uploads
from beachmark_service.request_files import read_request

commands = typer.Typer()
RequestFile = Annotated[Path, typer.Argument(help="A request in YAML or JSON; - for standard input.", allow_dash=True)]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")]
ArtifactFolder = Annotated[Path | None, typer.Option("--artifacts", help="Save the job's files in this folder.")]


@commands.command()
def run(file: RequestFile, url: Url = None, as_json: AsJson = False, artifacts: ArtifactFolder = None) -> None:
    """Run a request and print its result. Without --url, a service is started for this run."""
    request = read_request(file)
    with service(url) as client:
        job = run_to_end(client, submit_file(client, request, file))
        show_outcome(client, job, as_json, artifacts)


@commands.command()
def validate(file: RequestFile, url: Url = None) -> None:
    """Check a request without running it."""
    request = read_request(file)
    with service(url) as client:
        verdict = client.validate(with_uploads(client, request, file))
    variables = f" Its random inputs: {', '.join(verdict.variables)}." if verdict.variables else ""
    print(f"A valid request of kind '{verdict.kind}'.{variables}")


def submit_file(client: Client, request: dict[str, Any], file: Path) -> Job[Any]:
    return client.submit(with_uploads(client, request, file))


def run_to_end(client: Client, job: Job[Any]) -> Job[Any]:
    """Waits with a progress bar. Ctrl-C cancels the job."""
    try:
        return wait_with_bar(client, job)
    except KeyboardInterrupt:
        client.retry_seconds = 0
        with contextlib.suppress(BeachmarkError):
            client.cancel(job)
        raise


def wait_with_bar(client: Client, job: Job[Any] | str) -> Job[Any]:
    with _bar() as bar:
        row = bar.add_task("queued", total=1)

        def show(latest: JobSummary) -> None:
            is_slow_start = latest.status == "running" and not latest.progress and (bar.tasks[0].elapsed or 0) > 6
            hint = " (a model's first run compiles it)" if is_slow_start else ""
            bar.update(row, completed=latest.progress, description=f"{latest.kind}: {latest.status}{hint}")

        return client.wait(job, on_progress=show)


@contextlib.contextmanager
def _bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        yield bar


def show_outcome(client: Client, job: Job[Any], as_json: bool, artifacts: Path | None) -> None:
    """Raises the job's error if it has no result."""
    result = job.result or client.result(job)
    if as_json:
        print(json.dumps(result.model_dump(mode="json"), indent=2))
    else:
        print(result)
    if artifacts:
        save_artifacts(client, job, artifacts)
    elif job.artifacts:
        names = ", ".join(artifact.name for artifact in job.artifacts)
        typer.echo(f"The job also made {names}. Use --artifacts FOLDER to save its files.", err=True)


def save_artifacts(client: Client, job: JobSummary, folder: Path) -> None:
    if not job.artifacts:
        typer.echo("The job has no files.", err=True)
    for artifact in job.artifacts:
        folder.mkdir(parents=True, exist_ok=True)
        target = folder / Path(artifact.name).name
        target.write_bytes(client.artifact(job, artifact.name))
        typer.echo(f"Saved {target}", err=True)
