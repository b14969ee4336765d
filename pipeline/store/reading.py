"""Read a plan's folder back. One from another tool needs only the contract's keys and columns."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from data.errors import InputError, Problem
from data.io.limits import HORIZON_DAYS
from data.io.reading import read_scenario
from data.io.schemas import SCHEMAS
from data.model.cycle import Leg, Roster, Rotation, Stay, Step, Visit
from data.model.dated import Calendar
from data.model.plan import Feedback, Options, Plan
from data.model.replanning import Change
from data.model.results import Bounds, Conflict, Status
from data.model.scenario import FORMATS
from pipeline.store.places import SCENARIO, SUMMARY, Location, Remote
from pipeline.store.rows import conformed, from_table, missing_column
from pipeline.store.sources import feed_files, local_plan
from pipeline.store.summary import CALENDAR_TABLES, Stage, Summary
from pipeline.store.tables import DATED, FURTHER, REQUIRED, FleetTotals

Value = TypeVar("Value")
_MEND = "Restore the file, or plan again."


class DamagedPlan(InputError):
    """The folder is a plan's, but a part of it is missing or cannot be read."""


@dataclass(frozen=True)
class Stored:
    """A plan with its files: the summary, every table as Arrow, and the rows of those that `Plan` does not hold."""

    plan: Plan
    summary: Summary
    stage: Stage
    tables: Mapping[str, pa.Table]
    further: Mapping[str, Sequence[Any]]
    # The files that `import-gtfs` left in its scenario.
    feed: Mapping[str, bytes]


def read_plan(location: Location | Remote) -> Plan:
    return open_plan(location).plan


def open_plan(location: Location | Remote) -> Stored:
    with local_plan(location) as folder:
        summary = _read_summary(folder)
        try:
            stage: Stage = _typed(Stage, summary, "stage", "plan")  # type: ignore[arg-type]
            tables = _read_tables(folder, stage, _typed(tuple[str, ...], summary, "files", ()))
            plan = _assemble(folder, summary, stage, tables)
            start = plan.calendar.start if plan.calendar else None
            further: dict[str, Sequence[Any]] = {
                name: from_table(name, tables[name], FURTHER[name], start) for name in FURTHER if name in tables
            }
        except InputError as error:
            raise DamagedPlan(error.problems) from None
        return Stored(plan, summary, stage, tables, further, feed_files(folder / SCENARIO))


def _read_summary(folder: Path) -> Summary:
    file = folder / SUMMARY
    if not file.is_file():
        found = "this is a scenario, not a plan" if (folder / "scenario.toml").is_file() else "there is no plan here"
        raise InputError(Problem(found, f"Name the folder that holds {SUMMARY}.", str(folder)))
    try:
        summary = json.loads(file.read_bytes())
    except ValueError as error:
        raise DamagedPlan(Problem(f"this is not JSON ({error})", _MEND, str(file))) from None
    if not isinstance(summary, dict) or not isinstance(summary.get("format"), int) or "status" not in summary:
        raise DamagedPlan(Problem("it lacks `format` or `status`", _MEND, str(file)))
    if summary["format"] not in FORMATS:
        message = f"the plan has format {summary['format']}, and this railroster reads up to format {FORMATS[-1]}"
        raise InputError(Problem(message, "Upgrade railroster.", str(file)))
    return summary


def _read_tables(folder: Path, stage: Stage, listed: Sequence[str]) -> dict[str, pa.Table]:
    tables, problems = {}, []
    for name in SCHEMAS:
        file = folder / f"{name}.parquet"
        try:
            if file.is_file():
                with pq.ParquetFile(file) as parquet:
                    tables[name] = conformed(name, parquet.read())
            elif name in REQUIRED[stage] or file.name in listed:
                problems.append(Problem("the table is missing", _MEND, file.name))
        except InputError as error:
            problems.extend(error.problems)
        except (pa.ArrowException, OSError) as error:
            problems.append(Problem(f"the table cannot be read ({str(error).rstrip('.')})", _MEND, file.name))
    if problems:
        raise InputError(problems)
    return tables


def _assemble(folder: Path, summary: Summary, stage: Stage, tables: Mapping[str, pa.Table]) -> Plan:
    def rows(name: str, kind: type[Value]) -> tuple[Value, ...]:
        return from_table(name, tables[name], kind) if name in REQUIRED[stage] else ()

    fleets = rows("fleets", FleetTotals)
    rotations = tuple(Rotation(row.fleet, 1, row.units) for row in fleets)
    if summary["format"] > 1 and "rotations" in tables:
        rotations = from_table("rotations", tables["rotations"], Rotation)
    calendar = _calendar(summary, tables) if stage == "plan" else None
    return Plan(
        scenario=read_scenario(folder / SCENARIO, need_services=stage != "workshop"),
        options=_typed(Options, summary, "options", {"days": calendar.days if calendar else 0}),
        status=_typed(Status, summary, "status", None),
        roster=Roster(rows("roster", Leg), rows("visits", Visit), rotations),
        bounds=Bounds(
            units=_typed(int, summary, "units_bound", 0),
            fleet_units={row.fleet: row.units_bound for row in fleets if row.units_bound is not None},
            empty_km=_typed(float, summary, "empty_km_bound", 0.0),
            visits=_typed(int, summary, "visits_bound", 0),
            fleet_long_run_units={row.fleet: row.long_run_units_bound for row in fleets if row.long_run_units_bound},
            cost=_typed(float, summary, "cost_bound", 0.0),
        ),
        steps=rows("workshop", Step),
        stays=rows("station", Stay),
        calendar=calendar,
        feedback=rows("feedback", Feedback),
        rounds=_typed(int, summary, "rounds", 0),
        causes=_typed(tuple[str, ...], summary, "causes", ()),
        conflicts=_typed(tuple[Conflict, ...], summary, "conflicts", ()),
    )


def _calendar(summary: Summary, tables: Mapping[str, pa.Table]) -> Calendar | None:
    state = summary.get("calendar")
    if state is None:
        if not any(tables[name].num_rows for name in DATED):
            return None
        state = _horizon(tables["calendar"])
    if isinstance(state, dict):
        state = state | {field: () for field, _ in CALENDAR_TABLES.values()}
    calendar = _typed(Calendar, {"calendar": state}, "calendar", None)
    if not 0 < calendar.days <= HORIZON_DAYS:
        raise InputError(Problem(f"a calendar cannot have {calendar.days} days", _MEND, SUMMARY))
    rows: dict[str, Any] = {
        field: from_table(name, tables[name], kind, calendar.start)
        for name, (field, kind) in CALENDAR_TABLES.items()
        if name in tables
    }
    changes = from_table("changes", tables["changes"], Change, calendar.start) if "changes" in tables else ()
    return replace(calendar, **rows, breaches=tuple(change for change in changes if change.kind == "breach"))


def _horizon(legs: pa.Table) -> dict[str, Any]:
    """Where the summary does not say: the fewest whole days that every leg overlaps."""
    if not legs.num_rows:
        raise InputError(Problem("it is empty, though other dated tables are not", _MEND, "calendar.parquet"))
    for column in ("start", "end"):
        if column not in legs.column_names:
            raise missing_column("calendar", column)
    first = (pc.min(legs["end"]).as_py() - timedelta(minutes=1)).date()
    return {"start": first, "days": max(1, (pc.max(legs["start"]).as_py().date() - first).days + 1)}


def _typed(kind: type[Value], summary: Summary, key: str, default: Any) -> Value:
    from pydantic import TypeAdapter, ValidationError

    try:
        return TypeAdapter(kind).validate_python(default if summary.get(key) is None else summary[key])
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, (key, *first["loc"])))
        raise InputError(Problem(f"`{where}`: {first['msg']}", _MEND, SUMMARY)) from None
