"""A whole plan, as a run leaves it."""

from dataclasses import dataclass, field
from datetime import date

from data.model.cycle import Roster, Stay, Step
from data.model.dated import Calendar
from data.model.defaults import CONNECTION_KM
from data.model.results import Bounds, Conflict, Status
from data.model.scenario import Scenario

DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Options:
    """With no `time_limit`, a run has the default, and ends sooner once it has stopped improving.

    A `work_limit` replaces the time limit and makes the run repeatable. No `start` means the next Monday.
    """

    time_limit: float | None = DEFAULT_SECONDS
    work_limit: float | None = None
    seed: int = 0
    start: date | None = None
    days: int = 28
    connection_km: float = CONNECTION_KM

    @property
    def seconds(self) -> float:
        return self.time_limit or DEFAULT_SECONDS

    @property
    def ends_early(self) -> bool:
        return self.time_limit is None and self.work_limit is None


@dataclass(frozen=True)
class Feedback:
    """A row of `feedback`: what did not fit in a round, what was done, and the roster that followed.

    The extras are what that roster takes beyond the one that did not fit.
    """

    round: int
    source: str
    place: str
    cause: str
    action: str
    units: int
    extra_units: int = 0
    extra_empty_km: float = 0.0


@dataclass(frozen=True)
class Plan:
    """With no plan, the rows are empty, `causes` say why and `conflicts` hold what did not fit in `rejected`."""

    scenario: Scenario
    options: Options
    status: Status
    roster: Roster = field(default_factory=Roster)
    bounds: Bounds = field(default_factory=Bounds)
    steps: tuple[Step, ...] = ()
    stays: tuple[Stay, ...] = ()
    calendar: Calendar | None = None
    feedback: tuple[Feedback, ...] = ()
    rounds: int = 0
    causes: tuple[str, ...] = ()
    conflicts: tuple[Conflict, ...] = ()
    rejected: Roster = field(default_factory=Roster)

    @property
    def total_units(self) -> int:
        return self.roster.units + (sum(self.calendar.reserve_units.values()) if self.calendar else 0)

    @property
    def workshop_moves(self) -> int:
        return len(self.steps) - len({step.visit_id for step in self.steps})

    @property
    def station_moves(self) -> int:
        return len(self.stays) - len({(stay.fleet, stay.after_seq) for stay in self.stays})
