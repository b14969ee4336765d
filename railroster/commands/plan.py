import sys
from typing import Annotated

import typer

from data.model.defaults import CONNECTION_KM
from railroster import console, flags


def register(app: typer.Typer) -> None:
    app.command()(plan)


def plan(
    scenario: flags.ScenarioOrExample = None,
    out: flags.Out = "out",
    time_limit: flags.SearchLimit = None,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
    start: flags.Start = None,
    days: flags.Days = 28,
    from_plan: flags.FromPlan = None,
    connection_km: flags.ConnectionKm = CONNECTION_KM,
    dated: Annotated[bool, typer.Option("--dated", help="Write to a new dated folder inside --out.")] = False,
    keep: flags.Keep = None,
    prefect: Annotated[bool, typer.Option("--prefect", help="Run as a Prefect flow.")] = False,
) -> None:
    """Plan a scenario: roster, workshops, stations and calendar."""
    from data.model.plan import Options
    from pipeline.run import Output, run_plan
    from railroster.report import draw_report

    options = Options(time_limit, work_limit, seed, start.date() if start else None, days, connection_km)
    output = Output(out, draw_report, dated, keep)
    if prefect:
        from flows.launch import plan_as_flow

        outcome = plan_as_flow(scenario, output, options, from_plan=from_plan, started=console.started())
    else:
        _spare_pandas()
        with console.progress() as progress, console.winding_up_on_ctrl_c(progress):
            outcome = run_plan(
                scenario, output, options, from_plan=from_plan, started=console.started(), progress=progress
            )
    console.finish(outcome.summary, outcome.folder)


def _spare_pandas() -> None:
    """Arrow imports pandas for its first array, only to look at the type. That is a sixth of a short run."""
    import pyarrow as pa

    class Absent:
        def find_spec(self, name: str, *_: object) -> None:
            if name == "pandas":
                raise ModuleNotFoundError(name)

    sys.meta_path.insert(0, absent := Absent())
    try:
        pa.array([])
    finally:
        sys.meta_path.remove(absent)
