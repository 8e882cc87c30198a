"""`beachmark example` and `beachmark openapi`."""

import difflib
import json
import shutil
from pathlib import Path
from typing import Annotated

import typer

from beachmark_service.examples import description, example_files, examples_folder, named_files
from beachmark_service.request_files import RequestFileError, read_request
from beachmark_worker.settings import Settings

commands = typer.Typer()


@commands.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    into: Annotated[Path | None, typer.Option(help="Copy it, with its data files, into this folder.")] = None,
) -> None:
    """Print an example request or script."""
    files = example_files()
    if name is None:
        if into:
            raise typer.BadParameter("Name the example to copy.", param_hint="--into")
        for known, path in files.items():
            print(f"{known:{max(map(len, files))}}  {description(path)}")
        return
    if not (source := files.get(name.removesuffix(".yaml")) or files.get(f"{name}.py")):
        close = difflib.get_close_matches(name, files, n=1)
        advice = f"Did you mean '{close[0]}'?" if close else "`beachmark example` lists them."
        raise RequestFileError(f"There is no example '{name}'. {advice}")
    data_files = named_files(read_request(source)) if source.suffix == ".yaml" else _mentioned_in(source)
    if into:
        _copy([source.name, *dict.fromkeys(data_files)], into)
        return
    print(source.read_text(encoding="utf-8"), end="")
    if data_files:
        typer.echo(f"It reads {', '.join(data_files)}. Use --into FOLDER to copy all that it needs.", err=True)


def _mentioned_in(script: Path) -> list[str]:
    text, folder = script.read_text(encoding="utf-8"), examples_folder()
    others = (path for path in sorted(folder.rglob("*.*")) if path != script and path.name in text)
    return [str(path.relative_to(folder)) for path in others]


def _copy(names: list[str], folder: Path) -> None:
    for name in names:
        if (folder / name).exists() and (folder / name).read_bytes() != (examples_folder() / name).read_bytes():
            raise RequestFileError(f"{folder / name} exists and differs. Give another folder.")
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        print(shutil.copyfile(examples_folder() / name, folder / name))


@commands.command()
def openapi() -> None:
    """Print the OpenAPI description of the API."""
    from beachmark_service.app import create_app

    print(json.dumps(create_app(Settings.model_construct()).openapi(), indent=2))
