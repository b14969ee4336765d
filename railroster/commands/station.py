from typing import Annotated

import typer

from railroster import console, flags


def register(app: typer.Typer) -> None:
    app.command()(station)


def station(
    scenario: flags.Scenario,
    roster: Annotated[str, typer.Option(metavar="FILE", help="A table with the columns of `roster`.")],
    out: flags.Out,
    time_limit: flags.TimeLimit = 60,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
) -> None:
    """Run the third stage alone: platforms and sidings for a given roster."""
    from data.model.plan import Options
    from pipeline.run import Output
    from pipeline.single_stage import run_station
    from railroster.report import draw_report

    with console.progress() as progress:
        progress("Scheduling the stations")
        outcome = run_station(
            scenario, roster, Output(out, draw_report), Options(time_limit, work_limit, seed, days=0), console.started()
        )
    console.finish(outcome.summary, outcome.folder)
