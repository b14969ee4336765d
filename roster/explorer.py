"""One core's search: from the last roster, from seeds of the relaxation, or both."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from data.budget import Budget
from roster.causes import no_flow, too_few_units
from roster.problem import Problem
from roster.request import Draft, Milestone, Proof, RosterRequest
from roster.seeding import Seeder
from roster.tour.descent import descend
from roster.tour.effort import Effort
from roster.tour.record import Record
from roster.tour.starts import from_draft, give_resets

# For each fresh start, the share of visits that its seed has beyond the fewest.
_SURPLUS_VISITS = (0.06, 0.15, 0.0, 0.4, 0.0, 0.06)
SMALL_TIMETABLE = 150


@dataclass(frozen=True)
class Findings:
    """`causes` prove that there is no roster. `settled`: the search ended before its budget did."""

    best: Draft | None = None
    proof: Proof = field(default_factory=Proof)
    causes: tuple[str, ...] = ()
    settled: bool = False
    milestones: tuple[Milestone, ...] = ()

    def is_enough(self, request: RosterRequest) -> bool:
        return bool(self.causes or (self.best and (not request.improve or self.proof.is_met_by(self.best.score))))


class Explorer:
    def __init__(
        self,
        problem: Problem,
        request: RosterRequest,
        budget: Budget,
        core: int,
        *,
        report: Callable[[Findings], None] = lambda _: None,
        called_off: Callable[[], bool] = lambda: False,
    ) -> None:
        self.problem, self.request, self.budget, self.report = problem, request, budget, report
        self.core, self.rng = core, np.random.default_rng([request.seed % 2**63, core])
        self.proof, self.causes, self.done = request.proof, tuple[str, ...](), False
        self.record = Record(self._publish)
        self.units_to_beat = 0
        self.effort = Effort(budget, lambda: self.done or self._saved_a_unit() or called_off())

    def run(self, *, resume: bool, relax: bool) -> Findings:
        start = self.request.start and from_draft(self.problem, self.request.start)
        if start:
            self.record.offer("start", start)
        seeder = self._prove() if relax and not self.done else None
        if start and resume and (not seeder or start.score.units >= self.proof.units) and give_resets(start, self.rng):
            descend(start, self.record, self.proof, self._ceiling(), self.effort, self.rng, self.core > 0)
        if seeder and not self.causes:
            self._from_seeds(seeder)
        return self.findings(settled=self.effort.share_used < 1)

    def findings(self, settled: bool = False) -> Findings:
        return Findings(self.record.best, self.proof, self.causes, settled, tuple(self.record.milestones))

    def _prove(self) -> Seeder:
        seeder, best = Seeder(self.problem, self.proof), self.record.best
        possible = seeder.prove(self.budget.share(0.8), best.score.units if best else 0)
        self.proof = seeder.proof
        scenario = self.problem.scenario
        self.causes = (
            too_few_units(scenario, self.proof) if possible else no_flow(scenario, seeder.relaxation.binding_tracks())
        )
        self._publish()
        return seeder

    def _from_seeds(self, seeder: Seeder) -> None:
        if self.request.earlier and not self.effort.spent:
            seeder.prefer(self.request.earlier)
        attempts = deque(enumerate(_SURPLUS_VISITS))
        fruitless = 0
        while attempts and not self.effort.spent and fruitless < self._patience():
            (attempt, surplus), best = attempts.popleft(), self.record.best
            # Above the bound, starts take turns to try for a unit fewer, and for fewer km with as many.
            most = max(self.proof.units, best.score.units - (attempt % 3 != 2) if best else 0)
            least = most if attempt % 3 == 2 else self.proof.units
            if state := seeder.state(surplus, least, most, self.budget.share(0.3), self.rng):
                self.record.note("flow", state)
                # The second core leaves a saved unit's roster to the first, and goes for the next.
                self.units_to_beat = best.score.units if best and self.core else 0
                descend(state, self.record, self.proof, most if best else math.inf, self.effort, self.rng, True)
                if self._saved_a_unit():
                    attempts.appendleft((attempt, surplus))
                self.units_to_beat = 0
            fruitless = fruitless + 1 if self.record.best is best else 0
            if (found := self.record.best) and not any(units >= found.score.units for units in self.proof.empty_km):
                seeder.bound_km(self.budget.share(0.3), found.score.units)
                self.proof = seeder.proof
                self._publish()

    def _patience(self) -> int:
        """Fresh starts in a row that may bring nothing. They are cheap on few trips, and worth much above the bound."""
        at_bound = self.record.best and self.record.best.score.units == self.proof.units
        return len(_SURPLUS_VISITS) if not at_bound else 3 if len(self.problem.scenario.trips) < SMALL_TIMETABLE else 1

    def _saved_a_unit(self) -> bool:
        return bool(self.record.best and self.proof.units < self.record.best.score.units < self.units_to_beat)

    def _ceiling(self) -> float:
        return self.record.best.score.units if self.record.best else math.inf

    def _publish(self) -> None:
        findings = self.findings()
        self.done = findings.is_enough(self.request)
        self.report(findings)
