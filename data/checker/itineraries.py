"""What units do one thing after another, round a cycle or on dates. The rules on legs read both alike."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from data.model.cycle import Leg
from data.model.dated import DatedLeg
from data.model.scenario import Scenario, Service

AnyLeg = TypeVar("AnyLeg", Leg, DatedLeg)


class Gap(NamedTuple, Generic[AnyLeg]):
    """What lies between a leg and the next. It starts at `before.end`, and is known from minute `seen_from`.

    The `last` gap closes a cycle, or reaches a calendar's end.
    """

    before: AnyLeg
    after: AnyLeg
    end: int
    last: bool = False
    seen_from: int = 0

    @property
    def minutes(self) -> int:
        return self.end - self.before.end


class Succession(NamedTuple, Generic[AnyLeg]):
    """A service and its unit's next, if any. The timetable's times for them count from 00:00 of some day 1."""

    trip: AnyLeg
    arrival: int
    following: str | None
    departure: int | None


def trains_of(legs: Iterable[AnyLeg]) -> list[list[AnyLeg]]:
    coupled: dict[object, list[AnyLeg]] = {}
    for index, leg in enumerate(legs):
        if leg.kind != "visit":
            coupled.setdefault(leg.train or index, []).append(leg)
    return list(coupled.values())


class Itineraries(Protocol[AnyLeg]):
    @property
    def scenario(self) -> Scenario: ...

    @property
    def gaps(self) -> Sequence[Gap[AnyLeg]]: ...

    def of_kind(self, kind: str) -> Sequence[AnyLeg]: ...

    def name(self, leg: AnyLeg) -> str: ...

    @property
    def trains(self) -> Sequence[Sequence[AnyLeg]]: ...

    def run_of(self, leg: AnyLeg) -> tuple[object, ...]:
        """All that the units of a train have in common."""

    def service_of(self, leg: AnyLeg) -> Service | None: ...

    def arrival(self, leg: AnyLeg) -> int:
        """In the timetable, counted from 00:00 of some day 1."""

    def departure(self, gap: Gap[AnyLeg]) -> int:
        """Of the leg after the gap, on the same clock."""

    def is_past(self, leg: AnyLeg) -> bool:
        """Whether an earlier plan, made for other needs, chose its units."""

    def planned_minutes(self, run: AnyLeg) -> int: ...

    def successions(self) -> Iterator[Succession[AnyLeg]]: ...

    def takes_place(self, service_id: str, departure: int) -> bool:
        """Whether a departure of the timetable is one that these units must run."""

    def lists_breach(self, rule: str, leg: AnyLeg, minute: int) -> bool:
        """Whether the plan says that the leg's unit breaks this rule then."""
