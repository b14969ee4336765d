"""A calendar's rows, grouped as its rules read them. Nothing here assumes that they are valid."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import Any

from data.checker import cells
from data.checker.itineraries import Gap, Succession, trains_of
from data.checker.subjects import WorkshopRows
from data.checker.violation import Violation
from data.model.clock import DAY
from data.model.cycle import Visit
from data.model.dated import Calendar, DatedLeg, Position, WorkOrder
from data.model.scenario import Activity, Scenario, Service

# About a century either way, so that every time can be written as a date.
TIME: cells.Kind = "a time", lambda value: cells.WHOLE[1](value) and abs(value) < 36_500 * DAY
_NO_KIND: Any = ""


def bad_cells(calendar: Calendar) -> list[Violation]:
    text, km = cells.TEXT, cells.KM
    legs = {text: "unit_id fleet origin destination", TIME: "start end late_start late_end", km: "km"}
    steps = {text: "visit_id workshop route area", TIME: "start end", cells.WHOLE: "step", cells.NAMES: "tasks"}
    orders = {text: "visit_id unit_id workshop activity", TIME: "start end", km: "km_since days_since"}
    tables: list[tuple[str, Sequence[Any], dict[cells.Kind, str]]] = [
        ("calendar", calendar.legs, {**legs, cells.LEG_KIND: "kind", cells.MAYBE_TEXT: "service_id visit_id train"}),
        ("calendar_workshop", calendar.steps, {**steps, cells.MAYBE_WHOLE: "track"}),
        ("work_orders", calendar.work_orders, orders),
        (
            "units",
            calendar.counters,
            {text: "unit_id fleet activity", km: "km_at_start km_at_end days_at_start days_at_end"},
        ),
    ]
    return [
        Violation(cells.RULE, f"{table}, row {number}: {column} is {value!r}, not {wanted}")
        for table, rows, kinds in tables
        for (wanted, fits), columns in kinds.items()
        for column in columns.split()
        for number, value in enumerate(map(attrgetter(column), rows), 1)
        if not fits(value)
    ]


@dataclass(frozen=True)
class DatedRows:
    scenario: Scenario
    cycle_units: Mapping[str, int]
    calendar: Calendar

    @cached_property
    def legs_of(self) -> Mapping[str, list[DatedLeg]]:
        grouped = defaultdict(list)
        for leg in sorted(self.calendar.legs, key=attrgetter("start", "end")):
            grouped[leg.unit_id].append(leg)
        return dict(grouped)

    @cached_property
    def positions(self) -> Mapping[str, Position]:
        """Where a calendar states none, a unit has stood for a day where its first leg starts."""
        if self.calendar.positions:
            return {position.unit_id: position for position in self.calendar.positions}
        firsts = (legs[0] for legs in self.legs_of.values())
        return {leg.unit_id: Position(leg.unit_id, leg.fleet, leg.origin, min(0, leg.start) - DAY) for leg in firsts}

    @cached_property
    def visits(self) -> list[DatedLeg]:
        return self.of_kind("visit")

    @cached_property
    def orders_of(self) -> Mapping[str | None, dict[str, WorkOrder]]:
        grouped: dict[str | None, dict[str, WorkOrder]] = defaultdict(dict)
        for order in self.calendar.work_orders:
            grouped[order.visit_id][order.activity] = order
        return dict(grouped)

    @cached_property
    def workshop(self) -> WorkshopRows:
        """The visits as the workshop's rules know them. Extra work stands in as an activity of its own."""
        extra = defaultdict(list)
        for work in self.calendar.extra_work:
            extra[work.visit_id].append(Activity(f"extra {work}", {work.task: work.minutes}, expiry_km=math.inf))
        visits = []
        for leg in self.visits:
            visit_id = leg.visit_id or ""
            activities = (*self.orders_of.get(visit_id, ()), *(activity.id for activity in extra[visit_id]))
            visits.append(Visit(visit_id, leg.fleet, leg.origin, leg.start, leg.end, activities))
        known = (*self.scenario.activities, *(activity for group in extra.values() for activity in group))
        return WorkshopRows(replace(self.scenario, activities=known), visits, self.calendar.steps)

    @cached_property
    def gaps(self) -> list[Gap[DatedLeg]]:
        """A unit's place at each end of the horizon stands in as a leg of no kind."""
        gaps, horizon = [], self.calendar.horizon
        for unit_id in {**self.legs_of, **self.positions}:
            legs, position = self.legs_of.get(unit_id, []), self.positions.get(unit_id)
            if position:
                legs = [
                    DatedLeg(
                        unit_id,
                        position.fleet,
                        _NO_KIND,
                        position.place,
                        position.place,
                        position.since,
                        position.since,
                        0.0,
                    ),
                    *legs,
                ]
            end = replace(legs[-1], kind=_NO_KIND, origin=legs[-1].destination, start=horizon)
            end = replace(end, service_id=None, train=None)
            gaps += [Gap(a, b, b.start, b is end, position.joins if position else 0) for a, b in pairwise([*legs, end])]
        return gaps

    @cached_property
    def cancelled(self) -> set[tuple[str, int]]:
        return {(row.service_id, row.start) for row in self.calendar.cancellations}

    def of_kind(self, kind: str) -> list[DatedLeg]:
        return [leg for leg in self.calendar.legs if leg.kind == kind]

    @cached_property
    def trains(self) -> list[list[DatedLeg]]:
        return trains_of(self.calendar.legs)

    @cached_property
    def _services(self) -> Mapping[tuple[str | None, int], Service]:
        period = self.scenario.period
        return {(s.id, ((day - 1) * DAY + s.departure) % period): s for s in self.scenario.services for day in s.days}

    def service_of(self, leg: DatedLeg) -> Service | None:
        return self._services.get((leg.service_id, self._from_day_one(leg.planned_start) % self.scenario.period))

    def run_of(self, leg: DatedLeg) -> tuple[object, ...]:
        return leg.kind, leg.service_id, leg.origin, leg.destination, leg.start, leg.end, leg.late_start

    def arrival(self, leg: DatedLeg) -> int:
        return self._from_day_one(leg.end - leg.late_end)

    def departure(self, gap: Gap[DatedLeg]) -> int:
        return self._from_day_one(gap.after.planned_start)

    def is_past(self, leg: DatedLeg) -> bool:
        return self.calendar.carried_counters and leg.start < 0

    def _from_day_one(self, minute: int) -> int:
        return minute + (self.calendar.first_day - 1) * DAY

    def planned_minutes(self, run: DatedLeg) -> int:
        return run.end - run.late_end - run.start + run.late_start

    def successions(self) -> Iterator[Succession[DatedLeg]]:
        for legs in self.legs_of.values():
            for trip, after in pairwise([*(leg for leg in legs if leg.kind == "service"), None]):
                if trip:
                    following = (after.service_id, self._from_day_one(after.planned_start)) if after else (None, None)
                    yield Succession(trip, self.arrival(trip), *following)

    def takes_place(self, service_id: str, departure: int) -> bool:
        start = departure + (1 - self.calendar.first_day) * DAY
        return start < self.calendar.horizon and (service_id, start) not in self.cancelled

    def lists_breach(self, rule: str, leg: DatedLeg, minute: int) -> bool:
        """Only a replan may, or a calendar with a unit that cannot move."""
        disturbed = self.calendar.replanned or any(row.unit_id == leg.unit_id for row in self.calendar.failures)
        return disturbed and (rule, leg.unit_id, minute) in self._breaches

    @cached_property
    def _breaches(self) -> set[tuple[str | None, str | None, int]]:
        return {(row.rule, row.unit_id, row.time) for row in self.calendar.breaches}

    def when(self, minute: int) -> str:
        return f"{self.calendar.moment(int(minute)):%Y-%m-%d %H:%M}"

    def name(self, leg: DatedLeg) -> str:
        """`U12's service S1 at 2030-05-14 06:00`."""
        what = {"service": f"service {leg.service_id}", "visit": f"visit {leg.visit_id}", "empty": "empty run"}.get(
            leg.kind, "start"
        )
        return f"{leg.unit_id}'s {what} at {self.when(leg.start)}"
