"""One core's search: from the last roster, from seeds of the flow, or both."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from data.budget import Budget
from roster.flow.bounds import LowerBounds
from roster.flow.seeding import Seeder
from roster.obstacles.bounds import no_flow, too_few_units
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

    def is_enough(self, request: RosterRequest) -> bool:
        return bool(self.causes or (self.best and (not request.improve or self.bounds.is_met_by(self.best.score))))


class MultiStart:
    """`known` is what earlier calls of the stage found. `report` is told of each gain."""

    def __init__(
        self,
        problem: RosterProblem,
        request: RosterRequest,
        known: SearchResult,
        budget: Budget,
        core: int,
        *,
        report: Callable[[SearchResult], None] = lambda _: None,
        called_off: Callable[[], bool] = lambda: False,
    ) -> None:
        self.problem, self.request, self.budget, self.report = problem, request, budget, report
        self.core, self.rng = core, np.random.default_rng([request.seed % 2**63, core])
        self.start, self.bounds, self.causes, self.done = known.best, known.bounds, tuple[str, ...](), False
        self.incumbent = Incumbent(self._publish)
        self.units_to_beat = 0
        self.stop = StoppingCriterion(budget, lambda: self.done or self._saved_a_unit() or called_off())

    def run(self, *, resume: bool, relax: bool) -> SearchResult:
        start = self.start and from_solution(self.problem, self.start)
        if start:
            self.incumbent.offer("start", start)
        seeder = self._prove() if relax and not self.done else None
        # Local search seldom finds room for a long window that a roster has lost. The flow does.
        if start and resume and (not seeder or self.bounds.aimed_units <= start.score.units >= start.score.total - 1):
            self._search(start, self._units or math.inf, gentle=self.core > 0)
        if seeder and not self.causes:
            self._from_seeds(seeder)
        return self._result(settled=self.stop.share_used < 1)

    @property
    def _units(self) -> int:
        """The best roster's, or 0."""
        return self.incumbent.best.score.units if self.incumbent.best else 0

    def _search(self, state: State, most_units: float, gentle: bool) -> None:
        local_search(state, PenaltyManager(state, self.bounds, most_units, gentle), self.incumbent, self.stop, self.rng)

    def _prove(self) -> Seeder:
        seeder, scenario = Seeder(self.problem, self.bounds), self.problem.scenario
        possible = seeder.prove(self.budget.share(self.request.params.flow.bounding), self._units)
        self.bounds = seeder.bounds
        self.causes = too_few_units(scenario, self.bounds) if possible else no_flow(seeder.relaxation.binding_tracks())
        self._publish()
        return seeder

    def _from_seeds(self, seeder: Seeder) -> None:
        params = self.request.params
        if self.request.earlier and not self.stop.spent:
            seeder.prefer(self.request.earlier)
        attempts = deque(enumerate(params.starts.surplus_visits))
        fruitless = 0
        while attempts and not self.stop.spent and fruitless < self._patience():
            (attempt, surplus), best = attempts.popleft(), self.incumbent.best
            # Above the bound, starts take turns to try for a unit fewer, and for fewer km with as many.
            most = max(self.bounds.aimed_units, self._units - (attempt % 3 != 2), best.score.total - 1 if best else 0)
            least = max(self.bounds.aimed_units, self._units) if attempt % 3 == 2 else self.bounds.aimed_units
            if seeds := seeder.seeds(surplus, least, most, self.budget.share(params.flow.seeding), self.rng):
                state = from_seeds(self.problem, seeder.relaxed, seeds)
                self.incumbent.note("flow", state)
                # The second core leaves a saved unit's roster to the first, and goes for the next.
                self.units_to_beat = self._units if self.core else 0
                self._search(state, most if best else math.inf, gentle=True)
                if self._saved_a_unit():
                    attempts.appendleft((attempt, surplus))
                self.units_to_beat = 0
            fruitless = fruitless + 1 if self.incumbent.best is best else 0
            if self._units and not any(units >= self._units for units in self.bounds.empty_km):
                seeder.bound_km(self.budget.share(params.flow.seeding), self._units)
                self.bounds = seeder.bounds
                self._publish()

    def _patience(self) -> int:
        """Fresh starts in a row that may bring nothing. They are cheap on few trips, and worth much above the bound."""
        params = self.request.params.starts
        if self._units != self.bounds.aimed_units:
            return len(params.surplus_visits)
        return 3 if len(self.problem.scenario.trips) < params.second_process_trips else 1

    def _saved_a_unit(self) -> bool:
        return self.bounds.aimed_units < self._units < self.units_to_beat

    def _result(self, settled: bool = False) -> SearchResult:
        return SearchResult(self.incumbent.best, self.bounds, self.causes, settled, tuple(self.incumbent.milestones))

    def _publish(self) -> None:
        result = self._result()
        self.done = result.is_enough(self.request)
        self.report(result)
