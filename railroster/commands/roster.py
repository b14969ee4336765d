import typer

from data.model.defaults import CONNECTION_KM
from railroster import console, flags


def register(app: typer.Typer) -> None:
    app.command()(roster)


def roster(
    scenario: flags.Scenario,
    out: flags.Out,
    time_limit: flags.SearchLimit = None,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
    from_plan: flags.FromPlan = None,
    connection_km: flags.ConnectionKm = CONNECTION_KM,
) -> None:
    """Run the first stage alone: each fleet's cycle and its workshop windows."""
    from data.model.plan import Options
    from pipeline.run import Output
    from pipeline.single_stage import run_roster
    from railroster.report import draw_report

    options = Options(time_limit, work_limit, seed, days=0, connection_km=connection_km)
    with console.progress() as progress, console.winding_up_on_ctrl_c(progress):
        outcome = run_roster(scenario, Output(out, draw_report), options, from_plan, console.started(), progress)
    console.finish(outcome.summary, outcome.folder)
