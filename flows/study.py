"""The flow that plans variants of a scenario and compares them."""

import time
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Annotated, Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from pydantic import Field

from data.errors import InputError
from data.model.plan import Options, Plan
from data.model.scenario import Scenario
from flows.artifacts import show_table
from flows.files import failed, literal, with_retries
from flows.parameters import Days, Limit, Location, Seed
from flows.runners import stopping_with_dask, task_runner
from flows.solving import log, solve
from pipeline.run import Inputs, Output, check_options, save, with_start
from pipeline.store.places import place
from pipeline.store.wording import headline
from pipeline.study.comparison import check_study, comparison_rows, folder_names, write_comparison
from pipeline.study.variants import read_variants
from pipeline.time_sharing import solving_budget
from railroster.report import draw_report


@flow(name="railroster-study")
def study_flow(
    scenario: Location,
    variants: list[Location],
    out: Location,
    time_limit: Limit | None = None,
    work_limit: Limit | None = None,
    seed: Seed = 0,
    start: date | None = None,
    days: Days = 28,
    workers: Annotated[int, Field(ge=1)] | None = None,
    dask_address: str | None = None,
) -> list[dict[str, Any]]:
    """Plan a scenario and its variants, and write one table that compares them. Returns its rows.

    Args:
        scenario: The base scenario's folder or URI.
        variants: Each is another scenario's folder or URI, or changes to the base such as `turn_minutes=20`.
        out: The folder or URI for the table and each variant's plan.
        time_limit: Seconds for each variant. Blank is at most 60, and less once it has stopped improving.
        work_limit: Units of work for each variant, in place of the time limit. Repeatable.
        seed: Seeds the search.
        start: The calendars' first day. Blank is the next Monday.
        days: Days of the calendars; 0 leaves them out.
        workers: Local processes. Blank is one for every two cores.
        dask_address: The scheduler of a Dask cluster to use in place of local processes.
    """
    options = Options(time_limit, work_limit, seed, start, days)

    def read() -> dict[str, tuple[Inputs, Output]]:
        check_options(options)
        root = place(out)
        check_study(root)
        found = read_variants(scenario, variants)
        outputs = {name: Output(root / folder, draw_report) for name, folder in folder_names(found).items()}
        for output in outputs.values():
            output.check()
        return {name: (found[name], outputs[name]) for name in found}

    try:
        cases, summaries = with_retries("read", read), {}
        options = with_start(options, cases["base"][0])
        with task_runner(dask_address, workers) as runner:
            futures = {
                name: runner.submit(
                    _variant.with_options(task_run_name=literal(f"variant: {name}")),
                    {"work": partial(_solve, inputs.scenario, options)},
                )
                for name, (inputs, _) in cases.items()
            }
            for name, future in futures.items():
                plan, seconds = future.result()
                write = partial(save, plan, *cases[name], time.monotonic() - seconds)
                summaries[name] = with_retries(f"write: {name}", write).summary
                log(f"{name}: {headline(summaries[name])}")
        rows = comparison_rows(summaries)
        with_retries("write: comparison", lambda: write_comparison(rows, place(out)))
    except InputError as error:
        return failed(error)
    show_table("railroster-comparison", "The variants side by side", rows)
    return rows


@task(name="variant", cache_policy=NO_CACHE, persist_result=False)
def _variant(work: Callable[[], tuple[Plan, float]]) -> tuple[Plan, float]:
    with stopping_with_dask():
        return work()


def _solve(scenario: Scenario, options: Options) -> tuple[Plan, float]:
    """The scenario goes out and the plan comes back as values, so a cluster needs no shared disk."""
    started = time.monotonic()
    return solve(scenario, options, solving_budget(scenario, options, started)), time.monotonic() - started
