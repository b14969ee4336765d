"""What units do one thing after another, round a cycle or on dates. The rules on legs read both alike."""

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

from data.model.cycle import Leg
from data.model.dated import DatedLeg
from data.model.scenario import Scenario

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


class Itineraries(Protocol[AnyLeg]):
    @property
    def scenario(self) -> Scenario: ...

    @property
    def gaps(self) -> Sequence[Gap[AnyLeg]]: ...

    def of_kind(self, kind: str) -> Sequence[AnyLeg]: ...

    def name(self, leg: AnyLeg) -> str: ...

    def runs_through(self, gap: Gap[AnyLeg]) -> bool: ...

    def planned_minutes(self, run: AnyLeg) -> int: ...

    def successions(self) -> Iterator[Succession[AnyLeg]]: ...

    def takes_place(self, service_id: str, departure: int) -> bool:
        """Whether a departure of the timetable is one that these units must run."""

    def lists_breach(self, rule: str, leg: AnyLeg, minute: int) -> bool:
        """Whether the plan says that the leg's unit breaks this rule then."""
