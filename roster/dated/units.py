"""A real unit in the engine's hands."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from data.arrays import Floats
from data.rules.track_load import Span
from roster.dated.duties import NEVER, Call, Done, Duty, Hop, Node, Rule, Status
from roster.dated.maintenance import Maintenance


@dataclass(frozen=True)
class Start:
    """A unit as the engine finds it: after its `last` node, or with none anywhere, and perhaps in one that has `begun`.

    By activity, `km` is run since it and `done` is its minute, before the node that has begun. Either may lack one.
    `ahead` is what an earlier calendar has left for the unit. An invented reserve `joins` when it is first needed.
    """

    number: int
    id: str
    fleet: str
    km: Mapping[str, float] = field(default_factory=dict)
    done: Mapping[str, int] = field(default_factory=dict)
    last: Node | None = None
    begun: Node | None = None
    ahead: tuple[Node, ...] = ()
    trip: Node | None = None
    calls: tuple[Call, ...] = ()
    failure: Span = (NEVER, -NEVER)
    joins: int = 0

    @property
    def is_expected(self) -> bool:
        """Whether it is running into a workshop, for the first visit that it has ahead."""
        before = self.begun or self.last
        return bool(before and self.ahead and self.ahead[0].booking and self.ahead[0].start == before.end)


@dataclass(eq=False)
class Unit:
    """`history` is settled, and begins with the unit's start. `plan` is what it is to do in the present window.

    A sweep moves the plan's nodes from `duty` to `trail` one by one, and `status` is how the last has left the unit.
    `overrun` is what passing each counter's limit weighs before any `boost`.
    A `dormant` spare takes no duty until it is needed. In its `failure` a unit cannot move.
    """

    start: Start
    maintenance: Maintenance
    overrun: Floats
    history: list[Done]
    plan: list[tuple[Hop, Node]] = field(default_factory=list)
    dormant: bool = False
    duty: Duty = field(init=False)
    status: Status = field(init=False)
    trail: list[Done] = field(default_factory=list)
    # By counter: the reading at which its work is due, and a factor that grows while sweeps find it past its limit.
    due: Floats = field(init=False)
    boost: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.number, self.id, self.failure = self.start.number, self.start.id, self.start.failure
        self.status = self.history[-1].status
        # Until its first sweep it has nothing ahead that another unit could move.
        self.duty = Duty(self.history[-1].hop, self.status.node, None, 0.0, (), (), None)
        # By activity, the last minute at which an earlier calendar has the unit get it.
        self.promises = {work: node.start for node in self.start.ahead if node.booking for work in node.booking.planned}
        self.due, self.boost = self.maintenance.limit, np.ones(len(self.maintenance.limit))

    @property
    def fleet(self) -> str:
        return self.maintenance.fleet

    def fails(self, start: int, end: int) -> bool:
        """Whether the unit's failure meets a span, its last minute included."""
        return self.failure[0] <= end and start < self.failure[1]

    @property
    def weight(self) -> Floats:
        """By counter, what passing its limit costs once no time is left to mend that."""
        return self.overrun * self.boost

    def readings(self, status: Status, minute: float) -> Floats:
        return np.where(self.maintenance.timed, minute, status.odometer) - status.resets


class Fault(NamedTuple):
    """A rule that a unit breaks at a minute. `subject` is the activity, the station or the service."""

    minute: int
    rule: Rule
    unit: Unit
    subject: str
