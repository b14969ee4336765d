"""Verify a stored plan: the checker's rules on its rows, and a recount of every figure that it states."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import Any

import pyarrow as pa

from data.checker import check_plan, check_roster, check_station, check_workshop
from data.checker.violation import Violation
from data.io.keys import KEYS
from data.model.plan import Plan
from data.model.results import Status
from pipeline.store.activities import usages
from pipeline.store.places import SUMMARY, Location, Remote
from pipeline.store.reading import DamagedPlan, Stored, open_plan
from pipeline.store.summary import Stage, figures, plain
from pipeline.store.tables import plan_tables

_CONTRACT_KEYS = (
    *("units", "units_bound", "service_km", "empty_km", "empty_km_bound"),
    *("visits", "workshop_moves", "station_moves"),
)
# Another tool may round its kilometres.
_KM_ROUNDING = 0.05
_INPUT_ORDER = {name: KEYS[name] for name in ("services", "stations")}


def audit(location: Location | Remote) -> tuple[Stored | None, list[Violation]]:
    """The plan, if it can be read, and what is wrong with it. InputError if the location is not a plan's."""
    try:
        stored = open_plan(location)
    except DamagedPlan as error:
        return None, [Violation("files", str(problem)) for problem in error.problems]
    return stored, audit_stored(stored)


def audit_stored(stored: Stored) -> list[Violation]:
    if not stored.plan.status.solved:
        return list(_no_rows(stored))
    broken = check_stage(stored.plan, stored.stage)
    broken += _stated_figures(stored, recount_all=not broken)
    return broken or [*_derived_columns(stored), *_bounds(stored)]


def check_stage(plan: Plan, stage: Stage) -> list[Violation]:
    """The rules on what the stage's folder holds."""
    match stage:
        case "roster":
            return check_roster(plan.scenario, plan.roster, plan.bounds)
        case "workshop":
            return check_workshop(plan.scenario, plan.roster.visits, plan.steps)
        case "station":
            return check_station(plan.scenario, plan.roster.legs, plan.stays)
    return check_plan(plan)


def _no_rows(stored: Stored) -> Iterator[Violation]:
    for name, table in stored.tables.items():
        if table.num_rows and name != "feedback":
            yield Violation("summary", f"the status is {stored.plan.status}, but {name}.parquet has rows")


def _stated_figures(stored: Stored, recount_all: bool) -> Iterator[Violation]:
    """Figures that rest on valid rows are recounted only if the rows are."""
    plan = stored.plan if recount_all else replace(stored.plan, calendar=None)
    ours = "calendar" in stored.summary
    for key, counted in figures(plan, stored.stage).items():
        stated = stored.summary.get(key)
        if counted is None or not (key in _CONTRACT_KEYS or (ours and recount_all and key in stored.summary)):
            continue
        if not _same(key, stated, counted):
            yield Violation("summary", f"{SUMMARY} gives {key} as {stated}, but the tables give {counted}")


def _derived_columns(stored: Stored) -> Iterator[Violation]:
    """Totals, clock times and the like must follow from the rows."""
    used = usages(stored.plan)
    for name, counted in plan_tables(stored.plan, stored.stage, used).items():
        if (stated := stored.tables.get(name)) is None:
            continue
        if stated.num_rows != counted.num_rows:
            yield Violation("totals", f"{name}.parquet has {stated.num_rows} rows, and should have {counted.num_rows}")
            continue
        ours = "version" in stored.summary
        # These follow from the scenario, whose order the rows need not keep.
        if name in _INPUT_ORDER and set(_INPUT_ORDER[name]) <= set(stated.column_names):
            stated, counted = (_sorted(table, _INPUT_ORDER[name]) for table in (stated, counted))
        for column in counted.column_names:
            if column in stated.column_names and (ours or name == "fleets" or column == "unit_id"):
                yield from _first_difference(name, column, stated[column], counted[column])
    if stored.summary.get("activities") not in (None, plain({"rows": [asdict(row) for row in used]})["rows"]):
        yield Violation("summary", f"the activities of {SUMMARY} do not follow from the tables")


def _sorted(table: pa.Table, columns: Sequence[str]) -> pa.Table:
    keys = list(zip(*(table[column].to_pylist() for column in columns), strict=True))
    return table.take(pa.array(sorted(range(len(keys)), key=keys.__getitem__), pa.int64()))


def _first_difference(name: str, column: str, stated: pa.ChunkedArray, counted: pa.ChunkedArray) -> Sequence[Violation]:
    if not stated.equals(counted):
        for row, (a, b) in enumerate(zip(stated.to_pylist(), counted.to_pylist(), strict=True), 1):
            if not _same(column, a, b):
                return [Violation("totals", f"{name}.parquet, row {row}: {column} is {a}, but the rows give {b}")]
    return []


def _bounds(stored: Stored) -> Iterator[Violation]:
    if stored.stage not in ("plan", "roster"):
        return
    counted = figures(stored.plan, stored.stage)
    for key in ("units", "empty_km"):
        value, bound = counted[key], counted[f"{key}_bound"]
        if _same(key, value, bound):
            continue
        if bound > value:
            yield Violation("summary", f"{key}_bound is {bound}, above the plan's own {value}")
        elif stored.plan.status is Status.OPTIMAL:
            yield Violation("summary", f"the status is optimal, but {key} is {value} and its bound only {bound}")


def _same(key: str, stated: Any, counted: Any) -> bool:
    if "_km" in key and isinstance(stated, int | float):
        return abs(stated - counted) <= _KM_ROUNDING
    return stated == counted
