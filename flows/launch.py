"""Run the flows for the command line."""

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Callable
from contextlib import chdir
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from data.errors import InputError, Problem
from data.model.plan import Options
from flows.server import prefect_api
from pipeline.run import Outcome, Output, check_options, read_inputs
from pipeline.store.places import Location, place, shown
from pipeline.store.runs import check_runs
from pipeline.study.comparison import Row, check_study, slug
from pipeline.study.variants import read_variants

if TYPE_CHECKING:
    from prefect.schedules import Schedule


def plan_as_flow(
    scenario: Location | None, output: Output, options: Options, *, from_plan: Location | None, started: float
) -> Outcome:
    check_options(options)
    output.check()
    with prefect_api():
        from flows.plan import NoPlanError, launched, plan_flow

        launched.set(started)
        where: dict[str, Any] = {
            "scenario": scenario,
            "out": output.location,
            "from_plan": from_plan,
            "dated": output.dated,
            "keep": output.keep,
        }
        try:
            summary = plan_flow(**where, **asdict(options))
        except NoPlanError as error:
            return error.outcome
    return Outcome(summary, summary["folder"])


def study(
    scenario: str, variants: list[str], out: str, options: Options, *, workers: int | None, dask_address: str | None
) -> list[Row]:
    # Bad input is refused before a server is started for it.
    check_options(options)
    check_study(place(out))
    read_variants(scenario, variants)
    with prefect_api():
        from flows.study import study_flow

        # A study carries on from no plan.
        given = {name: value for name, value in asdict(options).items() if name != "connection_km"}
        return study_flow(scenario, variants, out, workers=workers, dask_address=dask_address, **given)


def serve(
    scenario: str,
    out: str,
    options: Options,
    *,
    cron: str,
    timezone: str | None,
    port: int,
    keep: int | None,
    tell: Callable[[str], None],
) -> None:
    """Plan on a schedule until stopped. Each run carries on from the last good one."""
    from prefect.deployments.runner import EntrypointType

    from flows.plan import plan_flow

    schedule = _schedule(cron, timezone)
    check_options(options)
    check_runs(place(out))
    name = read_inputs(scenario).scenario.name
    parameters = {"scenario": _absolute(scenario), "out": _absolute(out), "carry_on": True, "keep": keep}
    parameters |= asdict(options)
    # Runs start in an empty folder, where no module of the user's can shadow ours.
    with prefect_api(ui_port=port) as address, tempfile.TemporaryDirectory() as empty, chdir(empty):
        tell(f"Planning {name} into {shown(out)} at '{cron}' ({schedule.timezone}). Ctrl-C stops.")
        tell(f"Prefect: {address.rstrip('/').removesuffix('/api')}")
        signal.signal(signal.SIGINT, _stop_serving)
        plan_flow.serve(
            name=slug(f"{name} {Path(shown(out)).name}"),
            schedule=schedule,
            parameters=parameters,
            limit=1,
            print_starting_message=False,
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        raise KeyboardInterrupt


def _stop_serving(*_: object) -> None:
    """On Ctrl-C Prefect's runner would wait for a run to end. On SIGTERM it does not, but takes seconds to stop it."""
    for run in multiprocessing.active_children():
        run.terminate()
        run.join(0.7)
        run.kill()
        run.join()
    signal.raise_signal(signal.SIGTERM)


def _schedule(cron: str, timezone: str | None) -> "Schedule":
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

    from prefect.schedules import Cron
    from tzlocal import get_localzone_name

    timezone = timezone or get_localzone_name() or "UTC"
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(Problem(f"{timezone!r} is not a time zone", "Write one such as Europe/Rome.")) from None
    try:
        return Cron(cron, timezone=timezone)
    except ValueError:
        raise InputError(Problem(f"{cron!r} is not a cron schedule", "For 02:00 daily, write '0 2 * * *'.")) from None


def _absolute(location: str) -> str:
    found = place(location)
    return os.path.abspath(found) if isinstance(found, Path) else location
