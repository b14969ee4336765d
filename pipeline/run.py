"""A run from files to files. The command line, the Python API and the flows share these steps."""

import math
import time
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pyarrow as pa

from data import example
from data.errors import InputError, Problem
from data.io.limits import HORIZON_DAYS, KM
from data.io.reading import read_scenario
from data.io.writing import write_scenario
from data.model.plan import Options, Plan
from data.model.scenario import Scenario
from data.rules.time_axis import Dates
from pipeline.carrying_on import changes_since
from pipeline.store import Stored, check_out, open_plan, runs, write_plan
from pipeline.store.places import Location, Remote, place, shown
from pipeline.store.sources import digests, feed_files, local_scenario, plan_place, with_tables
from pipeline.store.summary import Stage, Summary
from pipeline.store.writing import ReportWriter
from pipeline.time_sharing import solving_budget

Progress = Callable[[str], None]


@dataclass(frozen=True)
class Inputs:
    """What was read, and where from. `earlier` is the plan to start from."""

    scenario: Scenario
    earlier: Plan | None
    record: Mapping[str, Any]
    feed: Mapping[str, bytes]


@dataclass(frozen=True)
class Output:
    """A folder for one plan or, if `dated`, one that gets a new folder for each run, and may `keep` only so many."""

    location: Location | Remote
    report: ReportWriter
    dated: bool = False
    keep: int | None = None

    def check(self) -> None:
        if self.keep is not None and (self.keep < 1 or not self.dated):
            raise InputError(
                Problem("only dated runs can be kept, and at least one", "Give --dated, and --keep 1 or more.")
            )
        if self.dated:
            runs.check_runs(place(self.location))
        else:
            check_out(self.location)

    def latest(self) -> Location | Remote | None:
        """The location, if a dated run there has a plan."""
        return self.location if runs.latest(place(self.location)) else None


@dataclass(frozen=True)
class Outcome:
    summary: Summary
    folder: str


def check_options(options: Options) -> None:
    problems = [
        Problem(f"the {name} must be a number above 0, not {value}")
        for name, value in (("time limit", options.time_limit), ("work limit", options.work_limit))
        if value is not None and not 0 < value < math.inf
    ]
    if not 0 <= options.seed < 2**31:
        problems.append(Problem(f"the seed must be from 0 to {2**31 - 1}, not {options.seed}"))
    if not 0 <= options.connection_km <= KM:
        problems.append(Problem(f"a connection can be worth 0 to {KM:,} km, not {options.connection_km}"))
    if not 0 <= options.days <= HORIZON_DAYS:
        problems.append(Problem(f"the calendar can have 0 to {HORIZON_DAYS} days, not {options.days}"))
    if options.start and not 1970 <= options.start.year <= 2200:
        problems.append(Problem(f"the calendar must start between 1970 and 2200, not on {options.start}"))
    if problems:
        raise InputError(problems)


def read_inputs(
    scenario: Location | None,
    from_plan: Location | Remote | Stored | None = None,
    *,
    need_services: bool = True,
    tables: Mapping[str, pa.Table] | None = None,
) -> Inputs:
    """No scenario means that of `from_plan` or, without one, the example. `tables` take the place of its own."""
    record: dict[str, Any] = {}
    earlier = None
    if from_plan is not None:
        source = "a plan in memory" if isinstance(from_plan, Stored) else plan_place(from_plan)
        stored = from_plan if isinstance(from_plan, Stored) else open_plan(source)
        earlier = stored.plan
        if not earlier.status.solved or stored.stage not in ("plan", "roster"):
            raise InputError(Problem("this holds no roster to start from", "Name a plan that has one.", str(source)))
        record["from_plan"] = {"location": str(source), "created": stored.summary.get("created")}
        if scenario is None and not tables:
            return Inputs(earlier.scenario, earlier, record, stored.feed)
    with ExitStack() as stack:
        if scenario is None and earlier:
            folder, name, feed = Path(stack.enter_context(TemporaryDirectory())), "from_plan", stored.feed
            write_scenario(earlier.scenario, folder)
        else:
            folder = stack.enter_context(local_scenario(example.FOLDER if scenario is None else scenario))
            name, feed = "example" if scenario is None else shown(scenario), feed_files(folder)
        if tables:
            folder, feed = stack.enter_context(with_tables(folder, tables)), {} if "services" in tables else feed
        read = read_scenario(folder, need_services=need_services)
        record["scenario"] = {"location": name, "sha256": digests(folder)}
        return Inputs(read, earlier, record, feed)


def with_start(options: Options, inputs: Inputs) -> Options:
    """With the calendar's default start filled in, as a cached plan must not depend on the day."""
    if not options.days:
        return replace(options, start=None)
    earlier = inputs.earlier.calendar if inputs.earlier else None
    return replace(options, start=Dates.chosen(inputs.scenario, options, earlier).start)


def carried_on(options: Options, earlier: Plan | None, today: date) -> Options:
    """The dates of a scheduled run: from today, or from the end of a calendar that ran out before."""
    if options.start is not None:
        return options
    if earlier is None or earlier.calendar is None or not options.days:
        return replace(options, start=today)
    first = earlier.calendar.start
    start = min(max(today, first), first + timedelta(earlier.calendar.days))
    return replace(options, start=start, days=min(HORIZON_DAYS, options.days + max(0, (today - start).days)))


def save(plan: Plan, inputs: Inputs, output: Output, started: float, stage: Stage = "plan", **notes: Any) -> Outcome:
    root = place(output.location)
    folder = runs.new_run(root) if output.dated else root
    notes |= {"inputs": inputs.record, "seconds": round(time.monotonic() - started, 2)}
    if inputs.earlier and plan.status.solved:
        notes["since_last_run"] = changes_since(inputs.earlier, plan)
    summary = write_plan(plan, folder, report=output.report, stage=stage, notes=notes, feed=inputs.feed)
    if output.dated and plan.status.solved:
        runs.mark_latest(root, folder)
    if output.keep:
        runs.prune(root, output.keep)
    return Outcome(summary, str(folder))


def run_plan(
    scenario: Location | None,
    output: Output,
    options: Options,
    *,
    from_plan: Location | Stored | None = None,
    tables: Mapping[str, pa.Table] | None = None,
    started: float,
    progress: Progress,
) -> Outcome:
    check_options(options)
    output.check()
    inputs = read_inputs(scenario, from_plan, tables=tables)
    from pipeline.loop import make_plan

    budget = solving_budget(inputs.scenario, options, started)
    plan = make_plan(inputs.scenario, options, budget, earlier=inputs.earlier, progress=progress)
    return save(plan, inputs, output, started)
