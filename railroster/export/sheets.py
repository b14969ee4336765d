"""What each sheet of a planner's workbook holds."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import time
from typing import Any

from data.model.clock import DAY, clock, day_list, day_name
from data.model.cycle import Leg, Stay, Step, Visit
from data.model.plan import Plan
from data.rules.laps import laps_of
from pipeline.store import Stored, formations
from pipeline.store.duties import duties
from pipeline.store.turns import turns
from pipeline.store.wording import figure_rows, headline, remarks

_WHEN = ("Day", "Start", "End day", "End")
# Tables that read well as they are: the sheet's title, and the columns to sort by.
_AS_STORED = {
    "work_orders": ("Work orders", ("start", "unit_id")),
    "calendar": ("Calendar", ("unit_id", "start")),
    "calendar_workshop": ("Dated track plan", ("workshop", "area", "track", "start")),
    "units": ("Counters", ()),
    "swaps": ("Swaps", ()),
    "exchanges": ("Exchanges", ()),
    "cancellations": ("Cancellations", ("start",)),
    "failures": ("Failures", ("start",)),
    "events": ("Events", ()),
    "changes": ("Changes", ()),
    "feedback": ("Feedback", ()),
    "robustness": ("Robustness", ()),
    "robustness_visits": ("Delays absorbed", ()),
}


@dataclass(frozen=True)
class Sheet:
    """`fixed` columns stay in view. A `wrapped` sheet has cells of several lines."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    fixed: int = 0
    wrapped: bool = False


def sheets_of(stored: Stored) -> Iterator[Sheet]:
    """The main sheets, even if empty, and then the others that have rows."""
    plan, summary = stored.plan, stored.summary
    lines = [("Plan", headline(summary)), *figure_rows(summary), *(("Note", remark) for remark in remarks(summary))]
    yield Sheet("Summary", ("Item", "Value"), lines, wrapped=True)
    yield from (_roster(plan), _lines(plan), _visits(plan), _track_plan(plan))
    if plan.stays:
        yield _stations(plan)
    if plan.roster.legs:
        yield from (_duties(plan), _turns(plan))
    for name, (title, order) in _AS_STORED.items():
        if name in stored.tables and (stored.tables[name].num_rows or name == "work_orders"):
            table = stored.tables[name].sort_by([(key, "ascending") for key in order]) if order else stored.tables[name]
            header = [column.removesuffix("_id").replace("_", " ").capitalize() for column in table.column_names]
            yield Sheet(title, header, list(zip(*(column.to_pylist() for column in table.columns), strict=True)))


def _when(row: Leg | Visit | Step | Stay, plan: Plan) -> Iterator[str | time]:
    for minute in (row.start, row.end):
        yield day_name(minute, plan.scenario.period)
        yield _time(minute)


def _time(minute: int) -> time:
    return time(*divmod(minute % DAY, 60))


def _name(place: str, plan: Plan) -> str:
    station = plan.scenario.station.get(place)
    return station.name if station and station.name else place


def _by_line(plan: Plan) -> list[tuple[int, Leg]]:
    legs = [(lap.line(leg.start), leg) for lap in laps_of(plan.scenario, plan.roster) for leg in lap.legs]
    return sorted(legs, key=lambda pair: (pair[1].fleet, pair[0], pair[1].start % plan.scenario.period))


def _roster(plan: Plan) -> Sheet:
    work = {visit.visit_id: visit.activities for visit in plan.roster.visits}
    rows, coupled = [], formations.in_cycle(plan.scenario, plan.roster)
    for line, leg in _by_line(plan):
        way = _name(leg.origin, plan), _name(leg.destination, plan), leg.km
        visit = leg.visit_id, work.get(leg.visit_id or "")
        others = [coupled[leg].others if leg in coupled else None] * bool(coupled)
        rows.append((leg.fleet, line, *_when(leg, plan), leg.kind, leg.service_id, *way, *visit, *others))
    header = (
        "Fleet",
        "Line",
        *_WHEN,
        "Kind",
        "Service",
        "From",
        "To",
        "Km",
        "Visit",
        "Activities",
        *["Coupled to"] * bool(coupled),
    )
    return Sheet("Roster", header, rows, fixed=2)


def _lines(plan: Plan) -> Sheet:
    """The classic diagram: a row for each line, and a column for each day."""
    days, period = range(plan.scenario.period_days), plan.scenario.period
    cells: dict[tuple[str, int, int], list[str]] = defaultdict(list)
    km: dict[tuple[str, int], float] = defaultdict(float)
    coupled = formations.in_cycle(plan.scenario, plan.roster)
    for line, leg in _by_line(plan):
        way = f"{_name(leg.origin, plan)} > {_name(leg.destination, plan)}"
        what = f"visit {leg.visit_id} at {leg.origin}" if leg.kind == "visit" else f"{leg.service_id or 'empty'} {way}"
        what += f" with {', '.join(coupled[leg].others)}" if leg in coupled else ""
        later = f"+{nights}" if (nights := leg.end // DAY - leg.start // DAY) else ""
        cells[leg.fleet, line, leg.start % period // DAY].append(f"{clock(leg.start)}-{clock(leg.end)}{later} {what}")
        km[leg.fleet, line] += leg.km
    rows = []
    for lap in laps_of(plan.scenario, plan.roster):
        for start in range(0, lap.minutes, period):
            row = lap.rotation.fleet, lap.line(start)
            duties = ("\n".join(cells[*row, day]) for day in days)
            rows.append((*row, *duties, round(km[row], 1), lap.line(start + period)))
    header = ("Fleet", "Line", *(day_name(day * DAY, period) for day in days), "Km", "Next line")
    return Sheet("Lines", header, rows, fixed=2, wrapped=True)


def _duties(plan: Plan) -> Sheet:
    rows = []
    for duty in duties(plan):
        which = duty.number, duty.fleet, day_list(duty.days, plan.scenario.period_days)
        ends = _name(duty.origin, plan), _time(duty.start), _name(duty.destination, plan), _time(duty.end)
        rows.append((*which, *ends, duty.km, ", ".join(duty.services), "; ".join(duty.then)))
    return Sheet("Duties", ("Duty", "Fleet", "Days", "From", "Start", "To", "End", "Km", "Services", "Then"), rows, 1)


def _turns(plan: Plan) -> Sheet:
    rows = []
    for turn in turns(plan):
        come = (
            _name(turn.station, plan),
            _time(turn.arrival),
            turn.inbound,
            day_list(turn.days, plan.scenario.period_days),
        )
        rows.append((*come, turn.outbound, _name(turn.origin, plan), _time(turn.departure), turn.minutes, turn.way))
    header = ("Station", "Arrives", "As", "Days", "Goes on as", "From", "Leaves", "Minutes", "By way of")
    return Sheet("Turns", header, rows, fixed=3)


def _visits(plan: Plan) -> Sheet:
    lines = {leg.visit_id: line for line, leg in _by_line(plan) if leg.visit_id}
    routes = {step.visit_id: step.route for step in plan.steps}
    rows = []
    for visit in sorted(plan.roster.visits, key=lambda visit: (visit.workshop, visit.start)):
        whose = visit.visit_id, visit.workshop, visit.fleet, lines.get(visit.visit_id)
        rows.append((*whose, *_when(visit, plan), _hours(visit), visit.activities, routes.get(visit.visit_id)))
    header = ("Visit", "Workshop", "Fleet", "Line", *_WHEN, "Hours", "Activities", "Route")
    return Sheet("Visits", header, rows, fixed=1)


def _track_plan(plan: Plan) -> Sheet:
    rows = []
    for step in sorted(plan.steps, key=lambda s: (s.workshop, s.area, s.track or 0, s.start % plan.scenario.period)):
        work = step.visit_id, step.route, step.step + 1, step.tasks or "waiting"
        rows.append((step.workshop, step.area, step.track, *_when(step, plan), _hours(step), *work))
    header = ("Workshop", "Area", "Track", *_WHEN, "Hours", "Visit", "Route", "Step", "Tasks")
    return Sheet("Track plan", header, rows, fixed=3)


def _stations(plan: Plan) -> Sheet:
    before = {(leg.fleet, leg.seq): leg.service_id or leg.kind for leg in plan.roster.legs}
    rows = []
    for stay in sorted(plan.stays, key=lambda s: (s.station, s.area, s.track or 0, s.start % plan.scenario.period)):
        where = _name(stay.station, plan), stay.area, stay.track
        rows.append((*where, *_when(stay, plan), stay.fleet, before.get((stay.fleet, stay.after_seq))))
    return Sheet("Stations", ("Station", "Area", "Track", *_WHEN, "Fleet", "Arrived as"), rows, fixed=3)


def _hours(row: Visit | Step) -> float:
    return round((row.end - row.start) / 60, 2)
