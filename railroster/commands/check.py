from typing import Annotated

import typer

from railroster import flags

_SHOWN = 200


def register(app: typer.Typer) -> None:
    app.command()(check)


def check(
    scenario: flags.Scenario,
    show_all: Annotated[bool, typer.Option("--all", help=f"List more than the first {_SHOWN} problems.")] = False,
) -> None:
    """List every problem of a scenario, with its file, row and column, and what can never be planned."""
    from data.io.reading.review import review_scenario
    from data.wording import counted
    from pipeline.store.places import shown
    from pipeline.store.sources import local_scenario

    with local_scenario(scenario) as folder:
        reading = review_scenario(folder)
    errors, warnings, read = reading.findings.errors, reading.findings.warnings, reading.scenario
    lines = [*map(str, errors), *(f"Warning: {warning}" for warning in warnings)]
    for line in lines if show_all else lines[:_SHOWN]:
        typer.echo(line)
    if not show_all and len(lines) > _SHOWN:
        typer.echo(f"... and {len(lines) - _SHOWN:,} more; --all lists them.")
    if errors:
        typer.secho(f"{shown(scenario)} has {counted(len(errors), 'problem')}.", fg="red")
        raise typer.Exit(2)
    counts = {"service": read.services, "trip": read.trips, "fleet": read.fleets, "station": read.stations}
    parts = [counted(len(items), noun) for noun, items in {**counts, "workshop": read.workshops}.items()]
    typer.secho(f"{shown(scenario)} has no problems: {', '.join(parts)}.", fg="green")
    if not read.services:
        typer.echo("It has no services, so only railroster workshop can use it.")
