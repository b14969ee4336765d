from typing import Annotated

import typer

from data.model.defaults import CONNECTION_KM
from railroster import flags


def register(app: typer.Typer) -> None:
    app.command()(serve)


def serve(
    scenario: flags.Scenario,
    cron: Annotated[str, typer.Option(metavar="SCHEDULE", help="When to plan: '0 2 * * *' is 02:00 every day.")],
    out: Annotated[str, typer.Option(metavar="DIR", help="The folder or URI that gets a dated folder for each run.")],
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="The schedule's time zone.", show_default="this machine's")
    ] = None,
    time_limit: flags.SearchLimit = None,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
    days: flags.Days = 28,
    connection_km: flags.ConnectionKm = CONNECTION_KM,
    keep: flags.Keep = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=1, max=65535, help="For Prefect's UI, unless PREFECT_API_URL is set.")
    ] = 4200,
) -> None:
    """Plan on a schedule, on this machine. Each run carries on from the last good one."""
    from data.model.plan import Options
    from flows import launch

    options = Options(time_limit, work_limit, seed, days=days, connection_km=connection_km)
    launch.serve(scenario, out, options, cron=cron, timezone=timezone, port=port, keep=keep, tell=typer.echo)
