"""The feedback loop: roster, workshop, station and calendar, until they agree or time is up."""

import time
from collections.abc import Callable
from dataclasses import replace

from data.budget import Budget
from data.model.plan import Options, Plan
from data.model.results import Conflict, Status
from data.model.scenario import Scenario
from pipeline.feedback import Negotiation
from pipeline.stages import Stages
from pipeline.verdict import checked, no_roster_causes, status_of, unchanged_cycle
from roster.dated.calendar import overdue_units
from roster.limits import Limits
from roster.request import Proof, RosterRequest, RosterResult

Progress = Callable[[str], None]

# Shares of the time left. Improving comes in two spells, so that a conflict in the first still leaves time to answer.
_IMPROVING_SPELLS = (0.35, 1.0)
_CALENDAR_SHARE = 0.35
_MOST_CYCLE_CHANGES = 4


def make_plan(
    scenario: Scenario,
    options: Options,
    budget: Budget,
    *,
    earlier: Plan | None = None,
    stages: Stages | None = None,
    progress: Progress = lambda _: None,
) -> Plan:
    """A plan that the checker has passed, or the causes of there being none."""
    if options.days and (overdue := overdue_units(scenario, options, earlier)):
        return Plan(scenario, options, Status.INFEASIBLE, causes=overdue)
    return checked(_Loop(scenario, options, budget, earlier, stages or Stages(), progress).run())


def make_roster(
    scenario: Scenario,
    options: Options,
    budget: Budget,
    *,
    earlier: Plan | None = None,
    progress: Progress = lambda _: None,
) -> Plan:
    """The first stage alone, blind to tracks."""
    loop = _Loop(scenario, replace(options, days=0), budget, earlier, Stages(), progress)
    result = loop.solve_roster(budget.share(0.95), improve=False)
    if result.status.solved and not result.settled:
        result = loop.solve_roster(budget.share(0.95), improve=True)
    if not result.status.solved:
        return loop.failure(result)
    plan = Plan(scenario, loop.options, result.status, result.roster, loop.proof.bounds(result.roster.units))
    return checked(plan, roster_only=True)


class _Loop:
    def __init__(
        self,
        scenario: Scenario,
        options: Options,
        budget: Budget,
        earlier: Plan | None,
        stages: Stages,
        progress: Progress,
    ) -> None:
        self.scenario, self.options, self.budget = scenario, options, budget
        self.earlier, self.stages, self.progress = earlier, stages, progress
        dated = tuple(a.id for a in scenario.activities if a.planned == "reserve" and options.days)
        self.talks = Negotiation(scenario, Limits(within_reach=dated))
        self.proof = Proof()
        self.last = RosterResult(Status.NOT_FOUND)
        self.calls = 0
        self.fitting_seconds = 0.0

    def run(self) -> Plan:
        plan = unchanged_cycle(self.scenario, self.options, self.earlier) or self._cycle(improve=True)
        for changes_left in reversed(range(_MOST_CYCLE_CHANGES + 1)):
            if not plan.status.solved or not self.options.days:
                break
            self.progress(f"Calendar: {self.options.days} days")
            dated = self.stages.calendar(plan, budget=self.budget.share(0.8), earlier=self.earlier)
            if dated.calendar:
                self.talks.add_remedies(dated.remedies, plan.roster.units)
                plan = replace(plan, calendar=dated.calendar)
                break
            if dated.out_of_reach and not self.calls:
                # The earlier cycle was made with no thought of dates.
                plan = self._cycle(improve=True)
                continue
            if not dated.conflicts or not changes_left or self.budget.spent:
                causes = (*dated.causes, "The cycle itself is valid: `--days 0` writes it without a calendar.")
                plan = Plan(self.scenario, self.options, dated.status, bounds=plan.bounds, causes=causes)
                plan = replace(plan, conflicts=dated.conflicts, rejected=self.last.roster)
                break
            self.talks.keep_free(plan.roster, dated.conflicts)
            self._announce()
            plan = self._cycle(improve=False)
        return replace(plan, feedback=tuple(self.talks.rows), rounds=len(self.talks.rows))

    def solve_roster(self, budget: Budget, *, improve: bool) -> RosterResult:
        earlier = self.earlier.roster if self.earlier else None
        seed = self.options.seed * 1000 + self.calls
        self.calls += 1
        request = RosterRequest(self.talks.limits, improve, seed, self.last.draft, self.proof, earlier)
        self.progress("Roster: improving" if improve else "Roster: searching")
        result = self.stages.roster(self.scenario, request, budget=budget)
        self.proof = result.proof
        if result.status.solved:
            self.last, roster = result, result.roster
            bounds = self.proof.bounds(roster.units)
            self.progress(
                f"Roster: {roster.units} units (bound {bounds.units}), {roster.km('empty'):,.0f} empty km "
                f"(bound {bounds.empty_km:,.0f}), {len(roster.visits)} visits"
            )
        return result

    def failure(self, result: RosterResult) -> Plan:
        talks = self.talks
        causes = no_roster_causes(result, talks.conflicts)
        status = Status.INFEASIBLE if result.status is Status.INFEASIBLE else Status.NOT_FOUND
        plan = Plan(self.scenario, self.options, status, bounds=self.proof.bounds(0), causes=causes)
        return replace(plan, conflicts=result.conflicts or talks.conflicts, rejected=talks.rejected)

    def _cycle(self, *, improve: bool) -> Plan:
        """First any roster that fits, and then better ones, each of which must fit again."""
        kept_for_dates = _CALENDAR_SHARE * self.budget.left if self.options.days else 0.0
        spells = list(_IMPROVING_SPELLS if improve else ())
        best: tuple[RosterResult, Plan] | None = None
        fitted = False
        while not fitted or (spells and not self.last.settled):
            left = self.budget.left - (kept_for_dates if best else 0) - 2 * self.fitting_seconds
            seconds = left * (spells.pop(0) if fitted else 0.9)
            if best and seconds < 0.1:
                break
            result = self.solve_roster(Budget(max(seconds, 0.0), self.budget.repeatable), improve=fitted)
            if not result.status.solved:
                if best is None:
                    return self.failure(result)
                break
            self.talks.answered_by(result.roster)
            if best and _score(result) >= _score(best[0]):
                fitted = True
                continue
            plan, conflicts = self._fit(result)
            fitted = plan is not None
            if plan:
                best = result, plan
            elif self.talks.count_tracks(result.roster, conflicts):
                self._announce()
                spells = list(_IMPROVING_SPELLS if improve else ())
            elif best is None:
                return self.failure(replace(result, status=Status.NOT_FOUND, settled=False))
            else:
                break
        assert best
        self.talks.answered_by(best[1].roster)
        return self._polished(best[1])

    def _fit(self, result: RosterResult) -> tuple[Plan | None, tuple[Conflict, ...]]:
        scenario, roster, seed, began = self.scenario, result.roster, self.options.seed, time.monotonic()
        self.progress("Workshop and stations: fitting the roster")
        shops = self.stages.workshop(
            scenario, roster.visits, budget=self.budget.share(0.15, 4), seed=seed, hint=result.reserved, explain=False
        )
        stations = self.stages.station(
            scenario,
            roster.legs,
            budget=self.budget.share(0.1, 3) if shops.status.solved else self.budget.share(0),
            seed=seed,
            explain=False,
            rotations=roster.rotations,
        )
        if not self.budget.repeatable:
            self.fitting_seconds = min(time.monotonic() - began + 1e-5 * len(roster.legs), 0.05 * self.budget.seconds)
        if not (shops.status.solved and stations.status.solved):
            return None, (*shops.conflicts, *stations.conflicts)
        return Plan(scenario, self.options, Status.FEASIBLE, roster, steps=shops.steps, stays=stations.stays), ()

    def _polished(self, plan: Plan) -> Plan:
        if self.budget.left > 1 and plan.steps:
            budget, visits = self.budget.share(0.2, 3), plan.roster.visits
            shops = self.stages.workshop(
                self.scenario,
                visits,
                budget=budget,
                seed=self.options.seed,
                hint=plan.steps,
                explain=False,
                polish=True,
            )
            if shops.status.solved and shops.moves <= plan.workshop_moves:
                plan = replace(plan, steps=shops.steps)
        plan = replace(plan, bounds=self.proof.bounds(plan.roster.units))
        return replace(plan, status=status_of(plan))

    def _announce(self) -> None:
        row = self.talks.rows[-1]
        self.progress(f"Round {row.round}: {row.cause}. {row.action}")


def _score(result: RosterResult) -> tuple[float, ...]:
    return result.draft.score if result.draft else ()
