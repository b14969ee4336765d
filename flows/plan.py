"""The flow that makes one plan."""

import time
from contextvars import ContextVar
from datetime import date
from typing import Annotated, Any

from prefect import flow
from pydantic import Field

from data.errors import InputError
from data.model.defaults import CONNECTION_KM
from data.model.plan import Options
from flows.artifacts import show_plan
from flows.files import failed, with_retries
from flows.parameters import Days, Limit, Location, Seed
from flows.solving import log, solve
from pipeline.run import Inputs, Outcome, Output, carried_on, check_options, read_inputs, save, with_start
from pipeline.store.wording import headline
from pipeline.time_sharing import solving_budget
from railroster.report import draw_report

# When the command that launched the flow began. Otherwise the time limit counts from the flow's own start.
launched: ContextVar[float | None] = ContextVar("launched", default=None)


class NoPlanError(Exception):
    """The scenario is infeasible, or no plan was found in time. The run's folder says more."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome

    def __str__(self) -> str:
        return " ".join((f"{headline(self.outcome.summary)}.", *self.outcome.summary["causes"]))


@flow(name="railroster-plan")
def plan_flow(
    scenario: Location | None = None,
    out: Location = "out",
    time_limit: Limit | None = None,
    work_limit: Limit | None = None,
    seed: Seed = 0,
    start: date | None = None,
    days: Days = 28,
    from_plan: Location | None = None,
    dated: bool = False,
    carry_on: bool = False,
    connection_km: Annotated[float, Field(ge=0)] = CONNECTION_KM,
    keep: Annotated[int, Field(ge=1)] | None = None,
) -> dict[str, Any]:
    """Plan a scenario: roster, workshops, stations and calendar. Returns the summary, with its `folder`.

    Args:
        scenario: The scenario's folder or URI. Blank is the example.
        out: The folder or URI to write to.
        time_limit: Seconds for the whole run. Blank is at most 60, and less once it has stopped improving.
        work_limit: Units of work, of about a second each, in place of the time limit. Repeatable.
        seed: Seeds the search.
        start: The calendar's first day. Blank is the next Monday or, when carrying on, today.
        days: Days of the calendar; 0 leaves it out.
        from_plan: Start from this plan's roster, and carry on from its calendar.
        dated: Write to a new dated folder inside `out`.
        carry_on: Write a dated run that starts from the latest good one in `out`.
        connection_km: The empty km that keeping one connection of the last plan is worth.
        keep: Keep so many dated runs, and the last good one. Blank keeps all.
    """
    options = Options(time_limit, work_limit, seed, start, days, connection_km)
    return _plan(scenario, Output(out, draw_report, dated or carry_on, keep), options, from_plan, carry_on)


def _plan(scenario: str | None, output: Output, options: Options, from_plan: str | None, carry_on: bool) -> Any:
    """Apart from the flow, which Prefect pickles together with every global that it names."""
    # However slowly Prefect starts, half of the limit is left.
    started = max(launched.get() or time.monotonic(), time.monotonic() - options.seconds / 2)

    def read() -> Inputs:
        check_options(options)
        output.check()
        earlier = from_plan or (output.latest() if carry_on else None)
        return read_inputs(scenario, earlier)

    try:
        inputs = with_retries("read", read)
        options = carried_on(options, inputs.earlier, date.today()) if carry_on else options
        options = with_start(options, inputs)
        plan = solve(inputs.scenario, options, solving_budget(inputs.scenario, options, started), inputs.earlier)
        outcome = with_retries("write", lambda: save(plan, inputs, output, started))
    except InputError as error:
        return failed(error)
    show_plan(plan, outcome)
    log(f"{headline(outcome.summary)}. Written to {outcome.folder}")
    return outcome.summary | {"folder": outcome.folder} if plan.status.solved else failed(NoPlanError(outcome))
