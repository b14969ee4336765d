"""Measure the calendar on the example and on a folder of scenarios.

python -m benchmarks.dated SCENARIOS [--only NAME ...]
"""

import argparse
import tempfile
import time
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from subprocess import run
from sys import executable

from roster.dated.calendar.joining import joined

from data.budget import Budget
from data.checker import check_plan
from data.model.clock import DAY
from data.model.plan import Options, Plan
from pipeline.stages import make_calendar
from pipeline.store import read_plan

START = date(2030, 1, 7)
HEAVY = ("IV", "V", "VI")
# Scenario, days and time limit. No scenario is the example.
RUNS = {
    "example": ("", 100, 25),
    "renfe-ave-year": ("renfe-ave", 365, 90),
    "via-corridor": ("via-corridor", 28, 15),
    "renfe-ave": ("renfe-ave", 28, 30),
    "db-ice": ("db-ice", 28, 60),
    "trenord": ("trenord", 28, 120),
    "via-corridor-tight": ("via-corridor-tight", 28, 30),
    "renfe-ave-tight": ("renfe-ave-tight", 28, 60),
    "db-ice-tight": ("db-ice-tight", 28, 120),
}
COLUMNS = (
    *("Run", "Days", "Limit, s", "Whole run, s", "Calendar alone, CPU s", "Units", "Reserves", "Availability"),
    *(f"{name}: jobs, use" for name in HEAVY),
    "Heavy jobs a week: in it, in the 14 days after",
    "Reserves after 28 days more",
)


def planned(scenario: list[str], days: int, limit: int) -> tuple[Plan, float]:
    """The plan that the command writes, and the seconds that it takes."""
    with tempfile.TemporaryDirectory() as folder:
        options = ["--start", str(START), "--days", str(days), "--time-limit", str(limit), "--out", folder]
        began = time.perf_counter()
        run([executable, "-m", "railroster", "plan", *scenario, *options], check=True, capture_output=True)
        seconds = time.perf_counter() - began
        return read_plan(folder), seconds


def weekly(plan: Plan, days: int) -> float:
    orders = plan.calendar.work_orders if plan.calendar else ()
    return len({o.visit_id for o in orders if o.activity in HEAVY and 0 <= o.start < days * DAY}) * 7 / days


def row(name: str, folder: Path) -> list[object]:
    scenario, days, limit = RUNS[name]
    plan, seconds = planned([str(folder / scenario)] if scenario else [], days, limit)
    began = time.process_time()
    make_calendar(plan, budget=Budget(limit))
    alone = time.process_time() - began
    sequel = replace(plan, options=Options(start=START + timedelta(days), days=28))
    sequel = replace(sequel, calendar=make_calendar(sequel, budget=Budget(limit), earlier=plan).calendar)
    calendar = plan.calendar
    if calendar is None or sequel.calendar is None:
        raise SystemExit(f"{name}: no calendar")
    if faults := check_plan(replace(plan, calendar=joined(plan.scenario, calendar, sequel.calendar))):
        raise SystemExit(f"{name} and its sequel do not pass as one: {faults[0]}")
    use = calendar.expiry_use(plan.scenario)
    return [
        *(f"`{scenario}`" if scenario else "example", days, limit, f"{seconds:.0f}", f"{alone:.1f}", plan.roster.units),
        sum(calendar.reserve_units.values()),
        f"{calendar.availability(plan.scenario):.1%}",
        *(f"{sum(o.activity == a for o in calendar.work_orders)}, {use[a]:.0%}" if a in use else "0" for a in HEAVY),
        f"{weekly(plan, days):.1f}, {weekly(sequel, 14):.1f}",
        sum(sequel.calendar.reserve_units.values()),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path)
    parser.add_argument("--only", nargs="+", choices=RUNS, default=list(RUNS))
    arguments = parser.parse_args()
    print("|", " | ".join(COLUMNS), "|")
    print("|---" + "|--:" * (len(COLUMNS) - 1) + "|")
    for name in arguments.only:
        print("|", " | ".join(map(str, row(name, arguments.scenarios))), "|", flush=True)


if __name__ == "__main__":
    main()
