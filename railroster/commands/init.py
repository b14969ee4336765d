import shlex
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from data.errors import InputError, Problem


class Example(StrEnum):
    NAPLES = "naples"
    REGIONAL = "regional"


def register(app: typer.Typer) -> None:
    app.command()(init)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write the scenario.")],
    example: Annotated[
        Example, typer.Option(help="regional has two fleets, coupled trains and one that splits.")
    ] = Example.NAPLES,
) -> None:
    """Write out an example scenario, with comments, as a template for your own."""
    from data.example import FOLDERS
    from pipeline.store.disk import publish
    from pipeline.store.ownership import INPUT_SUFFIXES, check_writable
    from pipeline.store.places import Place, children, copy

    files = sorted(file for file in FOLDERS[example].iterdir() if file.suffix in INPUT_SUFFIXES)
    stems = {file.stem for file in files}

    def fill(draft: Path, target: Place) -> list[str]:
        others = (Path(file.name.lower()) for file in children(target))
        if taken := sorted(file.name for file in others if file.stem in stems and file.suffix in INPUT_SUFFIXES):
            raise InputError(Problem(f"it already holds {', '.join(taken)}", "Choose another folder.", str(folder)))
        copy([file.name for file in files], FOLDERS[example], draft)
        return []

    check_writable(folder)
    publish(folder, fill)
    typer.echo(f"Wrote {', '.join(file.name for file in files)} to {folder}. All of it is invented.")
    typer.echo(f"Edit them, then run: railroster plan {shlex.quote(str(folder))}")
