import shlex
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from data.errors import InputError, Problem
from data.io import limits
from data.wording import counted
from railroster import flags

if TYPE_CHECKING:
    from railroster.gtfs.importing import Imported
    from railroster.gtfs.trips import Week

_Week = typer.Option(
    metavar="DATE", formats=["%Y-%m-%d", "%Y%m%d"], help="Any day of the week to take.", show_default="a typical week"
)
_Routes = typer.Option(metavar="REGEX", help="Only routes whose whole short or long name matches.")
_Agency = typer.Option(metavar="NAME", help="Only this agency, by id or name. May be repeated.")
_Fleet = typer.Option(metavar="NAME=REGEX", help="Give the matching routes this fleet. May be repeated.")
_Type = typer.Option(metavar="N", min=0, help="Also take this route_type, such as 0 for trams. May be repeated.")
_LISTED = 12
_Turn = typer.Option(
    metavar="N", min=0, max=limits.MINUTES, help="The least stand between two legs.", show_default="by trip length"
)


def register(app: typer.Typer) -> None:
    app.command("import-gtfs")(import_gtfs)


def import_gtfs(
    feed: Annotated[str, typer.Argument(metavar="FEED", help="A GTFS zip or folder.", show_default=False)],
    out: flags.Out,
    week: Annotated[datetime | None, _Week] = None,
    routes: Annotated[str | None, _Routes] = None,
    agency: Annotated[list[str] | None, _Agency] = None,
    fleet: Annotated[list[str] | None, _Fleet] = None,
    turn_minutes: Annotated[int | None, _Turn] = None,
    route_type: Annotated[list[int] | None, _Type] = None,
) -> None:
    """Turn a week of a GTFS feed's rail trips into a scenario that can be planned at once."""
    from pipeline.store.places import place, shown
    from pipeline.store.sources import local_file
    from railroster.gtfs.feed import Feed
    from railroster.gtfs.importing import import_feed
    from railroster.gtfs.routes import Selection
    from railroster.gtfs.saving import INPUTS, save_import
    from railroster.output import own_files

    fleets = tuple(map(_name_and_pattern, fleet or ()))
    day = week.date() if week else None
    selection = Selection(day, routes, tuple(agency or ()), fleets, turn_minutes, tuple(route_type or ()))
    # A folder in a store may first need an earlier writing to be finished.
    if isinstance(folder := place(out), Path):
        own_files(folder, INPUTS)
    with local_file(feed) as path:
        source = Feed(path)
        imported = import_feed(source, selection)
        save_import(imported, source, folder)
    _show(imported, shown(out), chosen=week is None)


def _name_and_pattern(option: str) -> tuple[str, str]:
    name, _, pattern = option.partition("=")
    if not name.strip() or not pattern:
        raise InputError(Problem(f"--fleet {option!r} is not NAME=REGEX", "Write, for instance, 'fast=AVE|AVLO'."))
    return name.strip(), pattern


def _show(imported: "Imported", out: str, chosen: bool) -> None:
    from railroster.gtfs.saving import LEFT_OUT

    scenario, left_out = imported.scenario, imported.reasons.total()
    typer.echo(
        f"Week of Monday {imported.week.monday}" + (", chosen as typical; --week takes another." if chosen else ".")
    )
    typer.secho(
        f"{counted(imported.taken + left_out, 'rail trip')}: {imported.taken:,} imported, as "
        f"{counted(len(scenario.departures), 'service')} between {counted(len(scenario.stations), 'terminal')}, "
        f"and {left_out:,} left out{f' (listed in {LEFT_OUT})' if left_out else ''}.",
        bold=True,
    )
    for reason, trips in imported.reasons.most_common():
        typer.echo(f"  {trips:>6,}  {reason}")
    _show_the_rest(imported.week)
    if through := sum(len(service.days) for service in scenario.services if service.continues_as):
        coupled = sum(len(service.days) for service in scenario.services if service.min_units > 1)
        typer.echo(f"{counted(through, 'trip')} run on as another train, and {coupled:,} have several portions.")
    if scenario.operator_blocks:
        typer.echo(f"The operator has {counted(scenario.operator_blocks, 'block')} under way at the peak.")
    if imported.empty_days:
        typer.echo(f"No train runs on {', '.join(imported.empty_days)}: check that the feed covers the whole week.")
    for fleet in scenario.fleets:
        trips = sum(len(service.days) for service in scenario.services if service.fleet == fleet)
        sites = [scenario.station[workshop.station] for workshop in scenario.workshops if workshop.serves(fleet)]
        typer.echo(
            f"Fleet {fleet}: {counted(trips, 'trip')}; maintained at {', '.join(s.name or s.id for s in sites)}."
        )
        routes = {trip.route.name for service, own in imported.services if service.fleet == fleet for trip in own}
        typer.echo(f"  Routes: {_some(sorted(routes))}")
    typer.echo("Assumptions, to edit in scenario.toml:")
    for assumption in scenario.assumptions:
        typer.echo(f"  {assumption}")
    typer.echo(f"Next: railroster plan {shlex.quote(out)} --out plan")


def _show_the_rest(week: "Week") -> None:
    from railroster.gtfs.routes import kind_of

    if week.other_types or week.other_weeks:
        typer.echo("Other rows of trips.txt that were not taken:")
    for route_type, trips in week.other_types.most_common():
        flag = f"of route_type {route_type} ({kind_of(route_type)}); --route-type {route_type} takes them"
        typer.echo(f"  {trips:>6,}  {'of routes with no valid route_type' if route_type is None else flag}")
    if week.other_weeks:
        resting = f" These routes rest in this one: {_some(week.resting_routes)}" if week.resting_routes else ""
        typer.echo(f"  {week.other_weeks:>6,}  of rail trips in other weeks; --week takes another.{resting}")


def _some(names: list[str]) -> str:
    return ", ".join(names[:_LISTED]) + (f" and {len(names) - _LISTED:,} more" if len(names) > _LISTED else "")
