"""The rows of a dated plan. Times are minutes from 00:00 of the calendar's start, and may be negative."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Literal

from data.model.clock import DAY
from data.model.cycle import LegKind, Step
from data.model.replanning import Change
from data.model.results import Conflict, Status
from data.model.scenario import Scenario


@dataclass(frozen=True, slots=True)
class DatedLeg:
    """A row of `calendar`. Only a replan makes a run late: `start - late_start` and `end - late_end` were planned.

    Legs with one `train` run coupled, and a leg with none is a train by itself.
    """

    unit_id: str
    fleet: str
    kind: LegKind
    origin: str
    destination: str
    start: int
    end: int
    km: float
    service_id: str | None = None
    visit_id: str | None = None
    late_start: int = 0
    late_end: int = 0
    cycle_visit_id: str | None = None
    train: str | None = None

    @property
    def planned_start(self) -> int:
        return self.start - self.late_start


@dataclass(frozen=True, slots=True)
class WorkOrder:
    """A row of `work_orders`. `start` and `end` are the visit's.

    The activity's days count afresh from `start`. Only where the visit's work is too long for that is the activity
    `signed_off` as the unit leaves, and they count from `end`.
    """

    visit_id: str
    unit_id: str
    workshop: str
    activity: str
    start: int
    end: int
    km_since: float
    days_since: float = 0.0
    signed_off: bool = False
    cycle_visit_id: str | None = None


@dataclass(frozen=True, slots=True)
class UnitCounter:
    """A row of `units`. Days are those at the horizon's two ends, before the first leg's work and after the last's."""

    unit_id: str
    fleet: str
    activity: str
    km_at_start: float
    km_at_end: float
    days_at_start: float = 0.0
    days_at_end: float = 0.0


@dataclass(frozen=True, slots=True)
class Position:
    """Where a unit is before its first leg, and since when. One bought in midway `joins`, with its counters, later."""

    unit_id: str
    fleet: str
    place: str
    since: int
    joins: int = 0


@dataclass(frozen=True, slots=True)
class Swap:
    """An exchange in a workshop: `unit_in` leaves at `time` on the duty of `unit_out`, which stays in `visit_id`."""

    visit_id: str
    workshop: str
    time: int
    unit_out: str
    unit_in: str


@dataclass(frozen=True, slots=True)
class ExtraWork:
    """From a replan's events: this visit needs the task for at least so long, whatever its activities ask."""

    visit_id: str
    task: str
    minutes: int


@dataclass(frozen=True, slots=True)
class Cancellation:
    """The run of a service that was to leave at `start` does not take place."""

    service_id: str
    start: int


@dataclass(frozen=True, slots=True)
class Failure:
    """The unit begins no run from `start` until `end`."""

    unit_id: str
    start: int
    end: int


@dataclass(frozen=True)
class Calendar:
    """Legs are in the order of units, then of time. `positions` has a row for every unit, even one with no leg."""

    start: date
    days: int
    legs: tuple[DatedLeg, ...]
    work_orders: tuple[WorkOrder, ...]
    steps: tuple[Step, ...]
    counters: tuple[UnitCounter, ...]
    # By fleet: its units beyond the cycle's, and the fewest that were found to suffice (a `units` table may hold more).
    reserve_units: Mapping[str, int] = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    reserves_needed: Mapping[str, int] = field(default_factory=dict)
    positions: tuple[Position, ...] = ()
    swaps: tuple[Swap, ...] = ()
    # The day of the period on which `start` falls, from 1.
    first_day: int = 1
    # Whether the counters at the start come from an earlier calendar, and not from the scenario's `units`.
    carried_counters: bool = False
    # The visits at which heavy work is done before its tolerance begins.
    brought_forward: tuple[str, ...] = ()
    replanned: bool = False
    extra_work: tuple[ExtraWork, ...] = ()
    # The visits to which a replan's events called a unit in. A later replan keeps their work.
    called_in: tuple[str, ...] = ()
    cancellations: tuple[Cancellation, ...] = ()
    failures: tuple[Failure, ...] = ()
    # The rows of `changes` that name a rule which a disturbance left no way to keep.
    breaches: tuple[Change, ...] = ()

    @property
    def horizon(self) -> int:
        return self.days * DAY

    @property
    def total_units(self) -> int:
        return len(self.positions)

    def moment(self, minute: int) -> datetime:
        return datetime.combine(self.start, time()) + timedelta(minutes=minute)

    def minute(self, moment: datetime) -> int:
        return (moment - datetime.combine(self.start, time())) // timedelta(minutes=1)

    def ready_times(self, scenario: Scenario) -> dict[str, int]:
        """For each visit, when its work is done and the unit could leave."""
        activities = defaultdict(list)
        for order in self.work_orders:
            activities[order.visit_id].append(order.activity)
        extra = {(work.visit_id, work.task): work.minutes for work in self.extra_work}
        ready = {}
        for step in sorted(self.steps, key=lambda step: step.step):
            tasks = scenario.tasks_of(activities[step.visit_id])
            work = max((max(tasks.get(t, 0), extra.get((step.visit_id, t), 0)) for t in step.tasks), default=0)
            ready[step.visit_id] = step.start + work + (step.step > 0) * scenario.workshop[step.workshop].move_minutes
        return ready

    def availability(self, scenario: Scenario) -> float:
        """The share of the whole fleet's time in which units are neither under maintenance nor waiting for it."""
        ready = self.ready_times(scenario)
        visits = ((leg.start, ready[leg.visit_id]) for leg in self.legs if leg.visit_id in ready)
        held = sum(max(0, min(end, self.horizon) - max(start, 0)) for start, end in visits)
        return 1 - held / (self.total_units * self.horizon) if self.positions else 1.0

    def expiry_use(self, scenario: Scenario) -> dict[str, float]:
        """For each activity with an expiry that was done: the mean share of it, in km or days, that had run."""
        shares = defaultdict(list)
        for order in self.work_orders:
            if (share := scenario.activity[order.activity].share_used(order.km_since, order.days_since)) is not None:
                shares[order.activity].append(share)
        return {a.id: sum(shares[a.id]) / len(shares[a.id]) for a in scenario.activities if a.id in shares}


@dataclass(frozen=True)
class Remedy:
    """What did not fit on dates and what the calendar did about it: a row of `feedback`, less its round."""

    source: Literal["workshop", "station"]
    place: str
    cause: str
    action: str


@dataclass(frozen=True)
class CalendarResult:
    """A calendar, or the `causes` of there being none. Another cycle may mend `conflicts`."""

    status: Status
    calendar: Calendar | None = None
    causes: tuple[str, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    remedies: tuple[Remedy, ...] = ()
