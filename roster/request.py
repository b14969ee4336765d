"""What the roster stage is asked, and what it answers."""

from dataclasses import dataclass, field
from typing import NamedTuple

from data.model.cycle import Roster, Step
from data.model.results import Conflict, Status
from roster.earlier import EarlierRoster
from roster.flow.bounds import LowerBounds
from roster.objective import Score
from roster.params import RosterParams
from roster.side_constraints import SideConstraints


class Milestone(NamedTuple):
    """A seed or a better roster: the cycles that routing joined for it, and when it came, by `time.monotonic`."""

    step: str
    score: Score
    joins: int
    at: float


@dataclass(frozen=True)
class RosterRequest:
    """Without `improve`, the stage stops at its first valid roster. `earlier` is a roster whose connections to keep.

    `resume` is that of the last result, if the search is to go on from there.
    """

    constraints: SideConstraints = field(default_factory=SideConstraints)
    improve: bool = True
    seed: int = 0
    resume: object = None
    earlier: EarlierRoster = field(default_factory=EarlierRoster)
    params: RosterParams = field(default_factory=RosterParams)


@dataclass(frozen=True)
class RosterResult:
    """`reserved` is a workshop schedule that fits the counted tracks. `settled`: more time would not help.

    Of two results, that with the lower `score` is better. `resume` means nothing outside the stage.
    `reserves` are those that heavy work is expected to take.
    """

    status: Status
    roster: Roster = field(default_factory=Roster)
    reserved: tuple[Step, ...] = ()
    bounds: LowerBounds = field(default_factory=LowerBounds)
    score: tuple[float, ...] = ()
    resume: object = None
    settled: bool = False
    causes: tuple[str, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    # With no roster, the rules that the search could not keep.
    unmet: tuple[str, ...] = ()
    milestones: tuple[Milestone, ...] = field(default=(), compare=False)
    reserves: int = 0
