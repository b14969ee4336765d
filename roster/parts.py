"""Fleets that share no counted track are searched apart, and take turns on a core."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import networkx as nx
import numpy as np

from data.budget import Budget, OutOfTime
from roster.fleet import NONE, FleetData
from roster.flow.bounds import LowerBounds
from roster.multi_start import MultiStart, Role, SearchResult
from roster.network.paths import UNREACHABLE
from roster.problem import RosterProblem
from roster.request import RosterRequest
from roster.tour.solution import Solution
from roster.tour.stopping import StoppingCriterion

# By the names of each part's fleets.
Results = dict[tuple[str, ...], SearchResult]


def parts_of(problem: RosterProblem) -> list[RosterProblem]:
    shared = nx.Graph()
    for fleet in problem.fleets:
        nx.add_star(shared, [fleet.name, *_counted_rows(problem, fleet)])
    groups = nx.connected_components(shared)
    return [replace(problem, fleets=tuple(f for f in problem.fleets if f.name in own)) for own in groups]


def together(results: Iterable[SearchResult]) -> SearchResult:
    """The results of some parts as one."""
    each = list(results)
    solutions = [result.best for result in each if result.best]
    return SearchResult(
        Solution.together(solutions) if each and len(solutions) == len(each) else None,
        LowerBounds.together([result.bounds for result in each]),
        tuple(cause for result in each for cause in result.causes),
        all(result.settled for result in each),
        tuple(sorted((stone for result in each for stone in result.milestones), key=lambda stone: stone.at)),
        tuple(rule for result in each for rule in result.unmet),
    )


def merged(ours: Results, theirs: Results) -> Results:
    return {part: own.merged(theirs.get(part, SearchResult())) for part, own in ours.items()}


class PartsSearch:
    """One core's search of all parts. `known` may be of smaller parts, from before more tracks were counted."""

    def __init__(
        self,
        problem: RosterProblem,
        request: RosterRequest,
        known: Results,
        budget: Budget,
        role: Role,
        report: Callable[[Results], None] = lambda _: None,
    ) -> None:
        self.request, self.stop = request, StoppingCriterion(budget)
        self.searches = [
            MultiStart(
                part,
                request,
                together(result for names, result in known.items() if names[0] in part.names),
                self.stop,
                role,
                lambda: report(self.results),
            )
            for part in parts_of(problem)
        ]

    @property
    def results(self) -> Results:
        return {search.problem.names: search.result for search in self.searches}

    def run(self, called_off: Callable[[], bool] = lambda: False) -> Results:
        try:
            with suppress(OutOfTime):
                self._take_turns({search: search.steps() for search in self.searches}, called_off)
        finally:
            for search in self.searches:
                # Its networks are large, and would otherwise wait for the garbage collector.
                search.seeder = None
        return self.results

    def _take_turns(self, steps: dict[MultiStart, Iterator[None]], called_off: Callable[[], bool]) -> None:
        had = dict.fromkeys(self.searches, 0.0)
        while steps and not any(search.causes for search in self.searches):
            search, began = min(steps, key=had.__getitem__), self.stop.share_used
            # Each part's first step only takes up what is known, so it is made even when time is up.
            if had[search] and (self.stop.spent or called_off()):
                break
            ended = next(steps[search], True) or self._has_enough(search)
            had[search] += 1e-9 + (self.stop.share_used - began) / self._weight(search)
            if ended:
                search.settled = self.stop.share_used < 1 and not self.stop.hurried
                del steps[search]
            if self.request.improve:
                self._bound_km()

    def _has_enough(self, search: MultiStart) -> bool:
        """Even a first roster need not keep units beyond its bound while it waits for another part's."""
        waits = search.units > search.bounds.aimed_units and not all(other.units for other in self.searches)
        return search.result.is_enough(self.request) and not waits

    def _weight(self, search: MultiStart) -> float:
        """A part's share of the time: more the larger it is, and the further from its bound."""
        none, above = self.request.params.starts.urgency
        urgency = none if not search.units else above if search.units > search.bounds.aimed_units else 1
        return urgency * search.problem.size**0.25

    def _bound_km(self) -> None:
        """A roster with as many units in all could give any one part all of those beyond the bound."""
        beyond = sum(max(0, search.units - search.bounds.units) for search in self.searches)
        for search in self.searches:
            search.bound_km(search.bounds.units + beyond)


def _counted_rows(problem: RosterProblem, fleet: FleetData) -> set[int]:
    paths, kinds = problem.paths, fleet.kinds
    served = np.union1d(fleet.origin, fleet.destination)
    reached = (paths.shortest_km.reshape(paths.size, -1)[served] < UNREACHABLE).any(axis=0)
    rows = [problem.standing_row[reached], problem.platform_row[reached], kinds.row_before, kinds.row_after]
    return {*np.concatenate(rows).tolist(), *(row for holds in kinds.holds for row, _, _ in holds)} - {NONE}
