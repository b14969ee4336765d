"""Which tables a plan has, and their rows."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from data.io.schemas import FORMAT_2_COLUMNS
from data.model.plan import Plan
from data.model.replanning import Change, Event
from data.model.robustness import Compression, Tolerance
from data.rules.exchanges import exchanges
from data.rules.laps import laps_of
from pipeline.store.activities import Usage
from pipeline.store.rows import to_table
from pipeline.store.summary import CALENDAR_TABLES, Stage

DATED = ("calendar", "work_orders", "calendar_workshop", "units")
# What a folder must hold, by the command that wrote it.
REQUIRED: Mapping[Stage, tuple[str, ...]] = {
    "plan": ("fleets", "roster", "visits", "workshop", "station", "feedback", *DATED),
    "roster": ("fleets", "roster", "visits"),
    "workshop": ("visits", "workshop"),
    "station": ("roster", "station"),
}
# The tables that later commands add, with the type of their rows.
FURTHER: Mapping[str, type] = {
    "robustness": Compression,
    "robustness_visits": Tolerance,
    "events": Event,
    "changes": Change,
}


@dataclass(frozen=True)
class FleetTotals:
    """A row of `fleets`."""

    fleet: str
    units: int
    units_bound: int | None
    service_km: float
    empty_km: float
    visits: int
    long_run_units_bound: int | None = None


def fleet_totals(plan: Plan) -> tuple[FleetTotals, ...]:
    roster = plan.roster
    visits = Counter(visit.fleet for visit in roster.visits)
    bounds, long_run = plan.bounds.fleet_units, plan.bounds.fleet_long_run_units
    return tuple(
        FleetTotals(
            id, units, bounds.get(id), roster.km("service", id), roster.km("empty", id), visits[id], long_run.get(id)
        )
        for id, units in roster.fleet_units.items()
    )


def plan_tables(plan: Plan, stage: Stage, usages: Sequence[Usage]) -> dict[str, pa.Table]:
    rows: dict[str, Sequence[Any]] = {
        "services": plan.scenario.services if plan.status.solved else (),
        "stations": plan.scenario.stations if plan.status.solved else (),
        "fleets": fleet_totals(plan),
        "roster": plan.roster.legs,
        **({"rotations": plan.roster.rotations} if plan.scenario.format > 1 else {}),
        "visits": plan.roster.visits,
        "workshop": plan.steps,
        "station": plan.stays,
        "feedback": plan.feedback,
        "activities": usages,
        "exchanges": [exchange for exchange, _ in exchanges(plan, plan.calendar)] if plan.calendar else (),
    } | {name: getattr(plan.calendar, field, ()) for name, (field, _) in CALENDAR_TABLES.items()}
    units = {leg.visit_id: leg.unit_id for leg in rows["calendar"]}
    lines = {(lap.rotation.fleet, lap.rotation.rotation): lap.first_line for lap in laps_of(plan.scenario, plan.roster)}
    derived: dict[str, dict[str, Any]] = {
        "roster": {
            "line": [leg.start // plan.scenario.period + lines[leg.fleet, leg.rotation] for leg in rows["roster"]]
        },
        "services": {"service_id": [service.id for service in rows["services"]]},
        "stations": {"station_id": [station.id for station in rows["stations"]]},
        "calendar_workshop": {"unit_id": [units[step.visit_id] for step in rows["calendar_workshop"]]},
    }
    of_roster = (*REQUIRED[stage], "services", "stations", "activities", *rows.keys() & {"rotations"})
    names = {"plan": tuple(rows), "roster": of_roster}.get(stage, REQUIRED[stage])
    return {name: table_of(plan, name, rows[name], **derived.get(name, {})) for name in names}


def table_of(plan: Plan, name: str, rows: Sequence[Any], **derived: list) -> pa.Table:
    start = plan.calendar.start if plan.calendar else None
    without = FORMAT_2_COLUMNS if plan.scenario.format == 1 else ()
    table = to_table(name, rows, period=plan.scenario.period, start=start, without=without, **derived)
    return table.replace_schema_metadata({**table.schema.metadata, b"format": str(plan.scenario.format)})
