from enum import StrEnum
from typing import Annotated

import typer

from railroster import console, flags


class Model(StrEnum):
    CP_SAT = "cp-sat"
    BIG_M = "big-m"


def register(app: typer.Typer) -> None:
    app.command()(workshop)


def workshop(
    scenario: flags.Scenario,
    visits: Annotated[str, typer.Option(metavar="FILE", help="A table with the columns of `visits`.")],
    out: flags.Out,
    time_limit: flags.TimeLimit = 60,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
    model: Annotated[Model, typer.Option(help="big-m is the slower baseline.")] = Model.CP_SAT,
    approach: Annotated[
        int | None, typer.Option(metavar="1|2", min=1, max=2, help="The objective of big-m.", show_default="2")
    ] = None,
) -> None:
    """Run the second stage alone: routes and tracks for given visits."""
    from data.model.plan import Options
    from pipeline.run import Output
    from pipeline.single_stage import run_workshop
    from railroster.report import draw_report

    if approach and model is not Model.BIG_M:
        raise typer.BadParameter("it needs --model big-m", param_hint="--approach")
    name = f"{model}-{approach}" if approach else model.value
    options = Options(time_limit, work_limit, seed, days=0)
    with console.progress() as progress:
        progress("Scheduling the workshops")
        outcome = run_workshop(scenario, visits, Output(out, draw_report), options, name, console.started())
    console.finish(outcome.summary, outcome.folder)
