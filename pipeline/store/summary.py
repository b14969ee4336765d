"""`summary.json`: a plan's figures, and what its tables do not hold."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields, is_dataclass, replace
from datetime import UTC, date, datetime
from importlib.metadata import version
from typing import Any, Literal

from data.model.cycle import Step
from data.model.dated import (
    Calendar,
    Cancellation,
    DatedLeg,
    ExtraWork,
    Failure,
    Position,
    Swap,
    UnitCounter,
    WorkOrder,
)
from data.model.plan import Plan
from pipeline.store.activities import Usage
from pipeline.store.formations import couplings
from pipeline.store.turns import regularity
from pipeline.store.windows import long_windows

Stage = Literal["plan", "roster", "workshop", "station"]
Summary = dict[str, Any]
# The tables that hold a field of the calendar, with the type of its rows. Its other fields go in the summary.
CALENDAR_TABLES: Mapping[str, tuple[str, type]] = {
    "calendar": ("legs", DatedLeg),
    "work_orders": ("work_orders", WorkOrder),
    "calendar_workshop": ("steps", Step),
    "units": ("counters", UnitCounter),
    "positions": ("positions", Position),
    "swaps": ("swaps", Swap),
    "extra_work": ("extra_work", ExtraWork),
    "cancellations": ("cancellations", Cancellation),
    "failures": ("failures", Failure),
}
_OF_TRAINS = ("cost", "cost_bound", "couplings")
_FIGURES = {
    "roster": (
        "units",
        "units_bound",
        "service_km",
        "empty_km",
        "empty_km_bound",
        "visits",
        "visits_bound",
        "regularity",
        "operator_blocks",
        *_OF_TRAINS,
    ),
    "workshop": ("visits", "workshop_moves"),
    "station": ("station_moves",),
}


def summarise(plan: Plan, stage: Stage, usages: Sequence[Usage]) -> Summary:
    """A figure that the stage does not give, or that a run with no plan lacks, is null."""
    summary = {"format": plan.scenario.format, "status": plan.status, "scenario": plan.scenario.name, "stage": stage}
    return plain(
        summary
        | figures(plan, stage)
        | {
            "rounds": plan.rounds,
            "causes": plan.causes,
            "conflicts": plan.conflicts,
            "assumptions": (*plan.scenario.assumptions, *(plan.calendar.assumptions if plan.calendar else ())),
            "activities": usages,
            "calendar": _calendar_state(plan.calendar) if plan.calendar else None,
            "version": version("railroster"),
            "created": datetime.now(UTC).isoformat(timespec="seconds"),
            "seed": plan.options.seed,
            "options": replace(plan.options, time_limit=plan.options.seconds),
        }
    )


def figures(plan: Plan, stage: Stage) -> Summary:
    roster, bounds = plan.roster, plan.bounds
    reserves = sum(plan.calendar.reserve_units.values()) if plan.calendar else None
    counted: Summary = {
        "units": roster.units,
        "units_bound": bounds.units,
        "service_km": roster.km("service"),
        "empty_km": roster.km("empty"),
        "empty_km_bound": bounds.empty_km,
        "visits": len(roster.visits),
        "visits_bound": bounds.visits,
        "regularity": regularity(plan) if stage in ("plan", "roster") and roster.legs else None,
        "workshop_moves": plan.workshop_moves,
        "station_moves": plan.station_moves,
        "reserve_units": reserves,
        "total_units": plan.total_units,
        "long_run_units_bound": bounds.long_run_units,
        "long_windows": len(long_windows(plan)) if plan.calendar else None,
        "availability": round(plan.calendar.availability(plan.scenario), 4) if plan.calendar else None,
    }
    if plan.scenario.format > 1:
        cost = plan.scenario.cost_of(roster.fleet_units)
        counted |= {"cost": cost, "cost_bound": bounds.cost, "couplings": couplings(plan.scenario, roster)}
    if plan.scenario.operator_blocks:
        counted["operator_blocks"] = plan.scenario.operator_blocks
    known = _FIGURES.get(stage, tuple(counted))
    if not plan.status.solved:
        known = ("units_bound",) if bounds.units else ()
    return {key: value if key in known else None for key, value in counted.items()}


def plain(content: Mapping[str, Any]) -> Summary:
    """The same, in JSON's types."""
    return json.loads(json.dumps(content, default=_encode))


def _calendar_state(calendar: Calendar) -> Summary:
    rows = {"breaches", *(field for field, _ in CALENDAR_TABLES.values())}
    return {field.name: getattr(calendar, field.name) for field in fields(calendar) if field.name not in rows}


def _encode(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return dict(value)
    return value.item()  # A NumPy number.
