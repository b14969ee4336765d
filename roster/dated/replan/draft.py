"""A calendar while it is being mended. Copies are cheap, so each remedy is tried on one of its own."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from data.model.cycle import Step
from data.model.dated import DatedLeg
from data.model.scenario import Closure
from roster.dated.replan.setting import Setting, Tasks

# The id of a visit that an event added starts so.
UNPLANNED = "unplanned"


@dataclass(frozen=True, slots=True)
class Work:
    """What goes on in a visit. The unit leaves on the duty that visit `duty` brought in, or on none."""

    activities: tuple[str, ...]
    steps: tuple[Step, ...]
    duty: str | None
    extra: Tasks = field(default_factory=dict)
    signed_off: frozenset[str] = frozenset()
    # Activities that an event asks for here, and those that were put off from here.
    demanded: frozenset[str] = frozenset()
    deferred: frozenset[str] = frozenset()
    # How late the unit leaves a visit that ends after the calendar, where no leg shows it.
    overstay: int = 0


@dataclass
class Draft:
    """`legs` go by the unit that runs them; each leg's own `unit_id` stays that of the plan before.

    A visit is `unsettled` while its steps may not suit its window, its tasks or the tracks. Until it is settled it
    may even end before it starts: a delay passes through a visit only once its remedy is chosen.
    """

    setting: Setting
    legs: dict[str, tuple[DatedLeg, ...]] = field(default_factory=dict)
    work: dict[str, Work] = field(default_factory=dict)
    where: dict[str, tuple[str, int]] = field(default_factory=dict)
    unsettled: set[str] = field(default_factory=set)
    # The events' closures, a track each.
    closures: list[Closure] = field(default_factory=list)
    # Visits that a reserve has relieved in this replan. None is relieved twice.
    relieved: set[str] = field(default_factory=set)

    def copy(self) -> "Draft":
        parts = self.legs, self.work, self.where, self.unsettled, self.closures, self.relieved
        return Draft(self.setting, *(part.copy() for part in parts))  # type: ignore[arg-type]

    def leg(self, visit_id: str) -> DatedLeg:
        unit, index = self.where[visit_id]
        return self.legs[unit][index]

    def unit(self, visit_id: str) -> str:
        return self.where[visit_id][0]

    def visits_at(self, workshop: str) -> Iterator[tuple[str, DatedLeg]]:
        """The visits there that are not over."""
        for visit_id, (unit, index) in self.where.items():
            leg = self.legs[unit][index]
            if leg.origin == workshop and (leg.end >= self.setting.now or visit_id in self.unsettled):
                yield visit_id, leg

    def tasks(self, visit_id: str) -> Tasks:
        return self.setting.tasks(self.work[visit_id].activities, self.work[visit_id].extra)

    def needs(self, visit_id: str) -> int:
        """The least length of the visit, were it alone in the workshop."""
        leg = self.leg(visit_id)
        return self.setting.window(leg.origin, leg.fleet, self.tasks(visit_id)) or 0

    def ready(self, visit_id: str) -> int:
        """A time before which the unit cannot leave."""
        return max(self.setting.now, self.leg(visit_id).start + self.needs(visit_id))

    def begun(self, visit_id: str) -> tuple[Step, ...]:
        started = self.leg(visit_id).start < self.setting.now
        return tuple(step for step in self.work[visit_id].steps if started and step.start < self.setting.now)

    def in_reserve(self, visit_id: str) -> bool:
        return self.work[visit_id].duty != visit_id

    def closed(self, place: str, first: int, last: int) -> list[Closure]:
        """The scenario's closures and the events' that meet a span."""
        planned = self.setting.dates.closures(self.setting.scenario, place, first, last)
        return [c for c in (*planned, *self.closures) if c.place == place and max(first, c.start) < min(last, c.end)]

    def change_work(self, visit_id: str, **changes: object) -> None:
        tasks = self.tasks(visit_id)
        self.work[visit_id] = replace(self.work[visit_id], **changes)  # type: ignore[arg-type]
        if self.tasks(visit_id) != tasks:
            self.unsettled.add(visit_id)

    def delay(self, closure: Closure, start: int) -> None:
        """Start one of the events' closures later, or never if its end comes first."""
        self.closures[self.closures.index(closure)] = replace(closure, start=min(start, closure.end))

    def put(self, unit: str, legs: Sequence[DatedLeg]) -> None:
        self.legs[unit] = tuple(legs)
        self.where |= {leg.visit_id: (unit, index) for index, leg in enumerate(legs) if leg.visit_id}

    def arrive(self, unit: str, index: int, end: int) -> None:
        """End a leg at this later time. The unit's runs up to its next visit leave as late as that makes them."""
        legs = list(self.legs[unit])
        leg = legs[index]
        legs[index] = replace(leg, end=end, late_end=0 if leg.visit_id else leg.late_end + end - leg.end)
        if leg.visit_id and index + 1 == len(legs) and self.work[leg.visit_id].duty:
            self.change_work(leg.visit_id, overstay=self.work[leg.visit_id].overstay + end - leg.end)
        for at in range(index + 1, len(legs)):
            leg = legs[at]
            if (delay := legs[at - 1].end + self.setting.turn(leg.origin) - leg.start) <= 0:
                break
            if leg.visit_id:
                legs[at] = replace(leg, start=leg.start + delay)
                self.unsettled.add(leg.visit_id)
                break
            legs[at] = _postponed(leg, delay)
        self.legs[unit] = tuple(legs)

    def depart(self, unit: str, index: int, start: int) -> None:
        """Start a run from a station at this later time."""
        legs = self.legs[unit]
        leg = _postponed(legs[index], start - legs[index].start)
        self.legs[unit] = (*legs[:index], leg, *legs[index + 1 :])
        self.arrive(unit, index, leg.end)


def _postponed(leg: DatedLeg, by: int) -> DatedLeg:
    return replace(
        leg, start=leg.start + by, end=leg.end + by, late_start=leg.late_start + by, late_end=leg.late_end + by
    )


def draft_of(setting: Setting) -> Draft:
    calendar = setting.calendar
    legs: dict[str, list[DatedLeg]] = {unit: [] for unit in setting.positions}
    orders, steps = defaultdict(list), defaultdict(list)
    extra: dict[str, dict[str, int]] = defaultdict(dict)
    for leg in sorted(calendar.legs, key=lambda leg: (leg.start, leg.end)):
        legs[leg.unit_id].append(leg)
    for order in calendar.work_orders:
        orders[order.visit_id].append(order)
    for step in sorted(calendar.steps, key=lambda step: step.step):
        steps[step.visit_id].append(step)
    for work in calendar.extra_work:
        extra[work.visit_id][work.task] = work.minutes
    taken_over = {(swap.unit_in, swap.time): swap.visit_id for swap in calendar.swaps}
    given_up = set(taken_over.values())

    draft = Draft(setting)
    for unit, own in legs.items():
        draft.put(unit, own)
    for id in draft.where:
        leg = draft.leg(id)
        duty = taken_over.get((leg.unit_id, leg.end), None if id in given_up or id.startswith("reserve-") else id)
        activities = setting.completed(leg.fleet, tuple(order.activity for order in orders[id]))
        signed_off = frozenset(order.activity for order in orders[id] if order.signed_off)
        demanded = frozenset(activities if id.startswith(UNPLANNED) else ())
        draft.work[id] = Work(activities, tuple(steps[id]), duty, extra[id], signed_off, demanded)
    return draft
