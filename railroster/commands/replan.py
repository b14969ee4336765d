from typing import Annotated

import typer

from railroster import console, flags

_MOST_SHOWN = 15


def register(app: typer.Typer) -> None:
    app.command()(replan)


def replan(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="A plan with a calendar.", show_default=False)],
    events: Annotated[str, typer.Option(metavar="FILE", help="A table of what has gone wrong, or will.")],
    out: flags.Out,
    now: Annotated[
        str | None,
        typer.Option(
            metavar="TIME", help="As 2030-05-14 22:00. What began before stays.", show_default="the earliest event"
        ),
    ] = None,
    time_limit: flags.TimeLimit = 60,
    seed: flags.Seed = 0,
) -> None:
    """Mend a plan's calendar after late arrivals, longer tasks, closed tracks and unplanned visits."""
    from typing import get_args

    from data.model.replanning import ChangeKind
    from pipeline.replanning import run_replan
    from pipeline.run import Output
    from railroster.report import draw_report
    from roster.dated.replan import NoReplan

    try:
        result, summary = run_replan(
            plan, events, Output(out, draw_report), now=now, time_limit=time_limit, seed=seed, started=console.started()
        )
    except NoReplan as failure:
        typer.echo(f"No replan was found: {failure}. Nothing was written.", err=True)
        raise typer.Exit(4) from None
    figures = summary["replan"]
    late = (
        f"{figures['late_departures']}, by {figures['late_minutes']:,} min in all" if result.late_departures else "none"
    )
    typer.secho(f"Replanned from {figures['now']}. Changes: {figures['changes']}. Late departures: {late}.", bold=True)
    gravest = sorted(
        result.changes, key=lambda change: (change.kind != "closure_delayed", get_args(ChangeKind).index(change.kind))
    )
    for change in sorted(gravest[:_MOST_SHOWN], key=result.changes.index):
        typer.echo(f"  {result.plan.calendar.moment(change.time):%a %d %H:%M}  {change.description}")  # type: ignore[union-attr]
    if len(gravest) > _MOST_SHOWN:
        typer.echo(f"  and {len(gravest) - _MOST_SHOWN} more")
    typer.echo(f"Written to {out}. All changes are in changes.parquet and report.html.")
