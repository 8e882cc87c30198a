"""The `beachmark` command. One module a group of commands; each imports what is slow to load only when it runs."""

import signal
import sys
from typing import Annotated

import typer

from beachmark import BeachmarkError, InvalidRequest, __version__
from beachmark_service.cli import datasets, documents, jobs, report, run, servers
from beachmark_service.request_files import RequestFileError
from beachmark_worker.settings import SettingsError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.add_typer(run.commands)
app.add_typer(report.commands)
app.add_typer(servers.commands)
app.add_typer(documents.commands)
app.add_typer(jobs.commands, name="jobs")
app.add_typer(datasets.commands, name="datasets")


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Probabilistic fatigue: how likely a part is to fail, when, and which inputs matter."""


def main() -> None:
    """Exits with 1 if a job or a call failed, and with 2 if the input or a setting is at fault."""
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        app(prog_name="beachmark")
    except (BeachmarkError, RequestFileError, SettingsError) as error:
        print(error, file=sys.stderr)
        is_input = isinstance(error, InvalidRequest | RequestFileError | SettingsError) or getattr(error, "errors", [])
        sys.exit(2 if is_input else 1)
    except OSError as error:
        if not error.filename:
            raise
        print(f"{error.filename}: {error.strerror}.", file=sys.stderr)
        sys.exit(2)
