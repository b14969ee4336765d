"""A unit's work on dates: nodes that it must reach, and the hops between them. All of it is immutable."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from data.model.cycle import Step
from data.rules.stands import Stand

Rule = Literal[
    "limit",
    "late",
    "crowded",
    "stranded",
    "call",
    "overnight",
    "empty_runs",
    "required",
    "forbidden",
    "through",
    "coupling",
    "plain",
    "apart",
]

NEVER = 10**9
# The unit of a node that no unit was planned for, and the serial of no trip.
NOBODY = -1
# The serial of the end of a duty that leaves its unit free to stay where it is.
IDLE = -2


@dataclass(frozen=True, eq=False)
class Call:
    """A unit is called in: it begins no service from `start` on or, with an `end`, none that would keep it past that.

    `tasks` are the least minutes that some tasks now take.
    """

    start: int
    end: int | None
    workshops: tuple[str, ...]
    activities: frozenset[str]
    tasks: Mapping[str, int]
    visit_id: str | None = None


class Booking(NamedTuple):
    """A visit's steps, which end when its work could, and the activities that they have time for.

    What is done of those follows from the counters of the unit that comes, but for the `planned` work of the node's own
    unit and that of a `call`.
    """

    steps: tuple[Step, ...]
    able: frozenset[str]
    planned: frozenset[str] = frozenset()
    call: Call | None = None
    cycle_visit_id: str | None = None
    signed_off: frozenset[str] = frozenset()

    @property
    def longer(self) -> Mapping[str, int]:
        return self.call.tasks if self.call else {}


class Bond(NamedTuple):
    """A seat's unit is to come straight from the train of this serial and `arrival`, or else the `rule` is broken."""

    serial: int
    arrival: int
    rule: Rule


class Node(NamedTuple):
    """A trip, an empty run, a visit, a spell of parking, or a unit's start or end. Places are those of `Network`.

    A start that is only `assumed` is in a stand of the cycle, all of which the unit may use.
    `planned` and `minutes` are a run's start and length with no delay. It arrives no sooner than `held_until`.
    A trip's `serial` names it, and `after` is that of the trip before it in the plan. `unit` was to run it.
    A train of several `units` has a node for each `seat`, and leaves `not_before` all of them can. A start or an end
    whose train is not known has no units.
    """

    kind: Literal["service", "empty", "visit", "parking", "start", "assumed", "end"]
    origin: int
    destination: int
    start: int
    end: int
    km: float = 0.0
    planned: int = 0
    minutes: int = 0
    id: str | None = None
    booking: Booking | None = None
    serial: int = NOBODY
    after: int = NOBODY
    unit: int = NOBODY
    held_until: int = -NEVER
    seat: int = 0
    units: int = 1
    bond: Bond | None = None
    not_before: int = -NEVER

    @property
    def train(self) -> int | None:
        """The same for units that stand as one train."""
        return None if self.units == 1 else self.serial * bool(self.units)

    def leaving_at(self, start: int) -> "Node":
        start = max(start, self.not_before)
        end = max(start + self.minutes, self.held_until)
        return self if (start, end) == (self.start, self.end) else self._replace(start=start, end=end)


def resting(place: int, since: int) -> Node:
    """A unit's start."""
    return Node("start", place, place, since, since, units=0)


class Hop(NamedTuple):
    """The empty runs and stands from one node to the next. It holds only if the first ends at `since`.

    The unit `leaves` the first node's place then. It waits `outside` a full station or workshop for so many minutes.
    """

    since: int
    leaves: int
    runs: tuple[Node, ...] = ()
    km: float = 0.0
    stands: tuple[Stand[Node], ...] = ()
    breaches: tuple[tuple[Rule, int, str], ...] = ()
    outside: int = 0


UNBUILT = Hop(NEVER, NEVER)


@dataclass(slots=True, eq=False)
class Duty:
    """A hop, its node and all that follows, with what a unit needs to know before it takes them over.

    `km` is run from the node's start to the duty's end. For each counter, `resets` holds the first
    visit that could reset it: as the km that are then left to run, or as its minute. Where `offered` has no such visit,
    it holds how far the counter must last. `service` is the first trip.
    """

    hop: Hop
    node: Node
    rest: "Duty | None"
    km: float
    resets: tuple[float, ...]
    offered: tuple[bool, ...]
    service: Node | None

    def __iter__(self) -> Iterator["Duty"]:
        duty: Duty | None = self
        while duty is not None:
            yield duty
            duty = duty.rest

    def reached_by(self, hop: Hop) -> "Duty":
        return Duty(hop, self.node, self.rest, self.km, self.resets, self.offered, self.service)

    @property
    def idle(self) -> bool:
        return self.node.serial == IDLE

    @property
    def target(self) -> "Duty":
        """Past a first visit or spell of parking, which a unit may do without."""
        return self.rest if self.rest is not None and self.node.kind in ("visit", "parking") else self


class Status(NamedTuple):
    """A unit at the end of a node. For each counter, `resets` holds the odometer, or the minute, of its last reset.

    No counter passes its limit up to the reading `last_km` and the minute `last_minute`. `trip` is the unit's last.
    """

    node: Node
    odometer: float
    resets: tuple[float, ...]
    last_km: float
    last_minute: float
    trip: Node | None = None
    calls: tuple[Call, ...] = ()


class Done(NamedTuple):
    """A node that a unit has passed, the heavy work that it got there, and how that left it."""

    hop: Hop
    status: Status
    work: frozenset[str] = frozenset()
