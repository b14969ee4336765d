"""The search for one part of the problem: from the last roster, from seeds of the flow, or both."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from roster.flow.bounds import LowerBounds
from roster.flow.rounding import Seed
from roster.flow.seeding import Seeder, counted_bounds
from roster.obstacles.bounds import no_flow, too_few_units
from roster.obstacles.unmet import unmet_rules
from roster.problem import RosterProblem
from roster.request import Milestone, RosterRequest
from roster.tour.incumbent import Incumbent
from roster.tour.local_search import local_search
from roster.tour.penalties import PenaltyManager
from roster.tour.solution import Solution, from_seeds, from_solution
from roster.tour.state import State
from roster.tour.stopping import StoppingCriterion


@dataclass(frozen=True)
class SearchResult:
    """`causes` prove that there is no roster. `settled`: the search ended before its budget did."""

    best: Solution | None = None
    bounds: LowerBounds = field(default_factory=LowerBounds)
    causes: tuple[str, ...] = ()
    settled: bool = False
    milestones: tuple[Milestone, ...] = ()
    unmet: tuple[str, ...] = ()

    def is_enough(self, request: RosterRequest) -> bool:
        return bool(self.causes or (self.best and (not request.improve or self.bounds.is_met_by(self.best.score))))

    def merged(self, other: "SearchResult") -> "SearchResult":
        """With another search of the same part."""
        best = min((own.best for own in (self, other) if own.best), key=lambda own: own.score, default=None)
        return SearchResult(
            best,
            self.bounds.merged(other.bounds),
            self.causes or other.causes,
            self.settled and other.settled,
            self.milestones + other.milestones,
            self.unmet,
        )


class Role(Enum):
    """With a second core, the first carries on from the last roster, and the second does what the flow can still do."""

    ALONE = "alone"
    FIRST = "first"
    SECOND = "second"


class MultiStart:
    """`known` is what earlier calls of the stage found. `report` is called on each gain."""

    def __init__(
        self,
        problem: RosterProblem,
        request: RosterRequest,
        known: SearchResult,
        stop: StoppingCriterion,
        role: Role,
        report: Callable[[], None],
    ) -> None:
        self.problem, self.request, self.stop, self.report = problem, request, stop, report
        self.role, self.rng = role, np.random.default_rng([request.seed % 2**63, role is Role.SECOND])
        self.start, self.bounds, self.causes = (
            known.best,
            known.bounds.merged(counted_bounds(problem)),
            tuple[str, ...](),
        )
        self.incumbent, self.settled = Incumbent(report), False
        self.seeder: Seeder | None = None
        self._km_bounded, self.unmet = 0, tuple[str, ...]()

    @property
    def result(self) -> SearchResult:
        milestones = tuple(self.incumbent.milestones)
        return SearchResult(self.incumbent.best, self.bounds, self.causes, self.settled, milestones, self.unmet)

    @property
    def units(self) -> int:
        """The best roster's, or 0."""
        return self.incumbent.best.score.units if self.incumbent.best else 0

    def steps(self) -> Iterator[None]:
        """Yields after each small piece of work."""
        if start := self.start and from_solution(self.problem, self.start):
            self.incumbent.offer("start", start)
        yield
        if relax := self._is_flow_worthwhile():
            self._prove()
            yield
        # Local search seldom finds room for a visit that has lost its track, or for a long window. The flow does.
        sound = start and self.units and self.bounds.aimed_units <= self.units >= start.costs[0] - 1
        if start and (not relax or (sound and self.role is not Role.SECOND)):
            yield from self._search(start, self.units or math.inf, gentle=self.role is Role.SECOND)
            if self.incumbent.best and not relax and self.role is not Role.SECOND:
                yield from self._search(from_solution(self.problem, self.incumbent.best), self.units, gentle=True)
        if self.seeder:
            yield from self._from_seeds(self.seeder)

    def bound_km(self, units: int) -> None:
        """For rosters of so many units, if the flow is at hand and no bound holds for them yet."""
        if self.seeder and units > max(self._km_bounded, *self.bounds.empty_km, 0):
            self._km_bounded = units
            self.seeder.bound_km(self.stop.budget.share(self.request.params.flow.seeding), units)
            self.bounds = self.seeder.bounds
            self.report()

    def _is_flow_worthwhile(self) -> bool:
        seconds, left = self.request.params.starts.flow_seconds_a_trip * self.problem.size, self.stop.budget.left
        needed = (
            not 0 < self.units <= self.bounds.aimed_units or self.bounds.counted != self.request.constraints.counted
        )
        quick, very_quick = (seconds < share * left for share in self.request.params.starts.flow_shares)
        return needed and very_quick and bool(self.units) if self.role is Role.FIRST else needed or quick

    def _search(self, state: State, most_units: float, gentle: bool, seeds: Sequence[Seed] = ()) -> Iterator[None]:
        manager = PenaltyManager(state, self.bounds, most_units, gentle, self.stop)
        if seeds:
            manager.follow(seeds)
        yield from local_search(state, manager, self.incumbent, self.stop, self.rng)
        self.unmet = () if self.units else tuple(unmet_rules(state))

    def _prove(self) -> None:
        self.seeder = seeder = Seeder(self.problem, self.bounds, self.stop.budget, self.request.earlier)
        try:
            possible = seeder.prove(self.stop.budget.share(self.request.params.flow.bounding))
        finally:
            self.bounds = seeder.bounds
        tracks = seeder.relaxation.binding_tracks
        self.causes = (
            too_few_units(self.problem.fleets, self.bounds) if possible else no_flow(self.problem.scenario, tracks())
        )
        self.report()

    def _from_seeds(self, seeder: Seeder) -> Iterator[None]:
        params, aimed = self.request.params, self.bounds.aimed_units
        attempts, fruitless = deque(enumerate(params.starts.surplus_visits)), 0
        while attempts and fruitless < self._patience():
            (attempt, surplus), best, units = attempts.popleft(), self.incumbent.best, self.units
            # Above the bound, starts take turns to try for a unit fewer, and for fewer km with as many.
            most = max(aimed, units - (attempt % 3 != 2), best.score.total - 1 if best else 0)
            least = max(aimed, units) if attempt % 3 == 2 else aimed
            if seeds := seeder.seeds(surplus, least, most, self.stop.budget.share(params.flow.seeding), self.rng):
                state = from_seeds(self.problem, seeder.relaxed, seeds)
                self.incumbent.note("flow", state)
                for _ in self._search(state, most if best else math.inf, True, seeds):
                    # A search that has had to add a unit seldom loses it again, where a fresh start may not need it.
                    if not best and aimed < self.units:
                        break
                    # The second core leaves a saved unit's roster to the first, and goes for the next.
                    if self.role is Role.SECOND and aimed < self.units < units:
                        attempts.appendleft((attempt, surplus))
                        break
                    yield
            fruitless = fruitless + 1 if self.incumbent.best is best else 0
            yield

    def _patience(self) -> int:
        """Fresh starts in a row that may bring nothing. They are cheap on few trips, and worth much above the bound."""
        params = self.request.params.starts
        if self.units != self.bounds.aimed_units:
            return len(params.surplus_visits)
        return 3 if self.problem.size < params.second_process_trips else 1
