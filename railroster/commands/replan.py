from typing import Annotated

import typer

from railroster import console, flags

_MOST_SHOWN = 40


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
    cancel_after: Annotated[
        int | None,
        typer.Option(
            metavar="MINUTES", help="It may cancel a service that would leave later than this.", show_default="never"
        ),
    ] = None,
    time_limit: flags.TimeLimit = 60,
    seed: flags.Seed = 0,
) -> None:
    """Mend a plan's calendar after delays, failures, cancellations, closed tracks and unplanned work."""
    from pipeline.replanning import run_replan
    from pipeline.run import Output
    from pipeline.store.wording import replan_lines
    from railroster.report import draw_report
    from roster.dated.problem import NoCalendar

    output, started = Output(out, draw_report), console.started()
    try:
        result, summary = run_replan(
            plan, events, output, now=now, time_limit=time_limit, seed=seed, cancel_after=cancel_after, started=started
        )
    except NoCalendar as failure:
        typer.echo(f"No replan was found. {failure} Nothing was written.", err=True)
        raise typer.Exit(4) from None
    headline, *advice = replan_lines(summary["replan"])
    typer.secho(headline, bold=True)
    assert result.plan.calendar
    width = max((len(change.unit_id or "") for change in result.changes[:_MOST_SHOWN]), default=0)
    for change in result.changes[:_MOST_SHOWN]:
        typer.echo(
            f"  {result.plan.calendar.moment(change.time):%a %d %H:%M}  "
            f"{change.unit_id or '':{width}}  {change.description}"
        )
    if len(result.changes) > _MOST_SHOWN:
        typer.echo(f"  and {len(result.changes) - _MOST_SHOWN} more")
    for line in advice:
        typer.echo(line)
    typer.echo(f"Written to {out}. All changes are in changes.parquet and report.html.")
