"""The feedback loop: roster, workshop, station and calendar, until they agree or time is up."""

import time
from collections.abc import Callable
from dataclasses import replace

from data.budget import Budget, Share, is_winding_up
from data.model.cycle import Roster
from data.model.plan import Options, Plan
from data.model.results import Bounds, Conflict, Status
from data.model.scenario import Scenario
from data.rules.time_axis import Dates
from pipeline import time_sharing
from pipeline.carrying_on import is_worth_rebuilding, price
from pipeline.feedback import FeedbackLog
from pipeline.stages import Stages
from pipeline.verdict import checked, no_roster_causes, status_of, unchanged_cycle, with_calendar
from roster.dated.listed import table_causes
from roster.earlier import EarlierRoster, earlier_connections
from roster.flow.bounds import LowerBounds
from roster.long_windows import crowded_areas
from roster.request import RosterRequest, RosterResult
from roster.side_constraints import SideConstraints

Progress = Callable[[str], None]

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
    dates = Dates.chosen(scenario, options, earlier.calendar if earlier else None) if options.days else None
    if dates and (causes := tuple(table_causes(scenario, dates, earlier))):
        return Plan(scenario, options, Status.INFEASIBLE, causes=causes)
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
    result = loop.solve_roster(budget.share(*time_sharing.ROSTER_ALONE), improve=False)
    if result.status.solved and not result.settled and not is_winding_up():
        result = loop.solve_roster(budget.share(*time_sharing.ROSTER_ALONE).share(*loop.spells(True)[-1]), improve=True)
    if not result.status.solved:
        return loop.failure(result)
    plan = Plan(scenario, loop.options, result.status, result.roster, loop.proven(result.roster))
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
        # Long windows that were laid out blind to crowded tracks would all be lost.
        constraints = SideConstraints(crowded_areas(scenario), long_windows=True) if options.days else SideConstraints()
        self.feedback = FeedbackLog(scenario, constraints)
        self.bounds = LowerBounds()
        self.resume: object = None
        self.last = RosterResult(Status.NOT_FOUND)
        self.calls = 0
        connections = earlier_connections(earlier.scenario, earlier.roster) if earlier else ()
        self.kept = EarlierRoster(tuple(connections), options.connection_km)
        self.kept_for_fitting = 0.0
        # There is a plan to fall back on.
        self.is_optional = False

    def run(self) -> Plan:
        if self.earlier is None:
            return self._dated(self._cycle(improve=True))
        nearest = unchanged_cycle(self.scenario, self.options, self.earlier) or self._cycle(improve=False)
        return (nearest.status is Status.FEASIBLE and self._better(nearest, self.earlier)) or self._dated(nearest)

    def _dated(self, plan: Plan) -> Plan:
        for changes_left in reversed(range(_MOST_CYCLE_CHANGES + 1)):
            if not plan.status.solved or not self.options.days:
                break
            self.progress(f"Calendar: {self.options.days} days")
            dated = self.stages.calendar(
                plan, budget=self.budget.share(*time_sharing.CALENDAR).searching(), earlier=self.earlier
            )
            if dated.calendar:
                self.feedback.add_remedies(dated.remedies, plan.roster.units)
                plan = with_calendar(plan, dated.calendar)
                break
            if not dated.conflicts or not changes_left or self.budget.searching().spent:
                causes = (*dated.causes, "The cycle itself is valid: `--days 0` writes it without a calendar.")
                plan = Plan(self.scenario, self.options, dated.status, bounds=plan.bounds, causes=causes)
                plan = replace(plan, conflicts=dated.conflicts, rejected=self.last.roster)
                break
            self.feedback.keep_free(plan.roster, dated.conflicts)
            self._announce()
            plan = self._cycle(improve=False)
        return replace(plan, feedback=tuple(self.feedback.rows), rounds=len(self.feedback.rows))

    def _better(self, nearest: Plan, earlier: Plan) -> Plan | None:
        """A plan on a cycle that is worth changing to, and that the units can move to."""
        budget = self.budget.share(*time_sharing.BETTER_CYCLE) if self.options.days else self.budget
        other = _Loop(self.scenario, self.options, budget, earlier, self.stages, self.progress)
        other.feedback, other.calls = replace(self.feedback, rows=[*self.feedback.rows]), self.calls
        other.bounds, other.is_optional = self.bounds, True
        if is_worth_rebuilding(earlier, nearest):
            other.kept = EarlierRoster()
        else:
            other.resume = self.resume
        new = other._cycle(improve=True)
        if not new.status.solved or price(earlier, new) >= price(earlier, nearest):
            return None
        new = other._dated(new)
        most = earlier.total_units + max(0, nearest.roster.units - earlier.roster.units)
        return new if new.status.solved and not (earlier.calendar and new.total_units > most) else None

    def solve_roster(self, budget: Budget, *, improve: bool) -> RosterResult:
        seed = self.options.seed * 1000 + self.calls
        self.calls += 1
        request = RosterRequest(self.feedback.constraints, improve, seed, self.resume, self.kept)
        self.progress("Roster: improving" if improve else "Roster: searching")
        result = self.stages.roster(self.scenario, request, budget=budget.searching())
        self.bounds, self.resume = self.bounds.merged(result.bounds), result.resume
        if result.status.solved:
            self.last, roster = result, result.roster
            bounds = self.bounds.for_units(roster.units)
            self.progress(
                f"Roster: {roster.units} units (bound {bounds.units}), {roster.km('empty'):,.0f} empty km "
                f"(bound {bounds.empty_km:,.0f}), {len(roster.visits)} visits"
            )
        return result

    def proven(self, roster: Roster) -> Bounds:
        bounds = self.bounds.for_units(roster.units)
        cost = max(bounds.cost, self.scenario.cost_of(bounds.fleet_units))
        return replace(bounds, cost=cost) if self.scenario.format > 1 else bounds

    def failure(self, result: RosterResult) -> Plan:
        if is_winding_up() and not self.is_optional:
            raise KeyboardInterrupt
        feedback = self.feedback
        causes = no_roster_causes(result, feedback.conflicts)
        status = Status.INFEASIBLE if result.status is Status.INFEASIBLE else Status.NOT_FOUND
        plan = Plan(self.scenario, self.options, status, bounds=self.bounds.for_units(0), causes=causes)
        return replace(plan, conflicts=result.conflicts or feedback.conflicts, rejected=feedback.rejected)

    def _cycle(self, *, improve: bool) -> Plan:
        """First any roster that fits, and then better ones, each of which must fit again."""
        kept_for_dates = time_sharing.kept_for_calendar(self.budget, self.options.days)
        least = time_sharing.least_for_calendar(self.budget, self.scenario, self.options.days)
        spells = self.spells(improve)
        best: tuple[RosterResult, Plan] | None = None
        fitted, fruitless = False, 0
        while not fitted or (spells and not self.last.settled):
            lacks_windows = best and best[0].reserves > time_sharing.MANY_RESERVES and len(spells) == 1
            kept = max(least, kept_for_dates * (time_sharing.LEFT_FOR_CALENDAR if lacks_windows else 1) * bool(best))
            left = self.budget.less(kept + self.kept_for_fitting)
            vital = not best and not self.is_optional
            budget = left.share(*spells.pop(0)) if fitted else time_sharing.first_roster(left, self.options, vital)
            if best and budget.searching().left < time_sharing.LEAST_TO_IMPROVE:
                break
            result = self.solve_roster(budget, improve=fitted)
            if not result.status.solved:
                if best is None:
                    return self.failure(result)
                break
            self.feedback.answered_by(result.roster)
            if best and self.options.ends_early and not spells:
                fruitless = fruitless + 1 if _needs_longer_spell(best[0], result, fruitless) else 0
                spells = self.spells(improve and (fruitless > 0 or _has_gained(best[0], result)), fruitless)
            if best and result.score >= best[0].score:
                fitted = True
                continue
            plan, conflicts = self._fit(result)
            fitted = plan is not None
            if plan:
                best = result, plan
            elif self.feedback.count_tracks(result.roster, conflicts):
                self._announce()
                spells = self.spells(improve)
            elif best is None:
                return self.failure(replace(result, status=Status.NOT_FOUND, settled=False))
            else:
                break
        assert best
        self.feedback.answered_by(best[1].roster)
        return self._polished(best[1])

    def spells(self, improve: bool, fruitless: int = 0) -> list[Share]:
        if improve and self.options.ends_early:
            return [time_sharing.short_spell(self.scenario, fruitless)]
        return [*time_sharing.BETTER_ROSTERS] * improve

    def _fit(self, result: RosterResult) -> tuple[Plan | None, tuple[Conflict, ...]]:
        scenario, roster, seed, began = self.scenario, result.roster, self.options.seed, time.monotonic()
        self.progress("Workshop and stations: fitting the roster")
        shops = self.stages.workshop(
            scenario,
            roster.visits,
            budget=time_sharing.fitting(self.budget, self.options, time_sharing.WORKSHOPS),
            seed=seed,
            hint=result.reserved,
            explain=False,
            polish=False,
        )
        stations = self.stages.station(
            scenario,
            roster.legs,
            budget=time_sharing.fitting(self.budget, self.options, time_sharing.STATIONS).share(shops.status.solved),
            seed=seed,
            explain=False,
            rotations=roster.rotations,
        )
        self.kept_for_fitting = time_sharing.kept_for_fitting(self.budget, began, len(roster.legs))
        if not (shops.status.solved and stations.status.solved):
            return None, (*shops.conflicts, *stations.conflicts)
        return Plan(scenario, self.options, Status.FEASIBLE, roster, steps=shops.steps, stays=stations.stays), ()

    def _polished(self, plan: Plan) -> Plan:
        if self.budget.searching().left > time_sharing.LEAST_FOR_SLACK and plan.steps:
            budget, visits = self.budget.share(*time_sharing.SLACK), plan.roster.visits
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
        plan = replace(plan, bounds=self.proven(plan.roster))
        return replace(plan, status=status_of(plan))

    def _announce(self) -> None:
        row = self.feedback.rows[-1]
        self.progress(f"Round {row.round}: {row.cause}. {row.action}")


def _has_gained(before: RosterResult, after: RosterResult) -> bool:
    """Enough to try another spell."""
    total, cost, *_ = before.score
    return after.score[:2] < (total, cost * (1 - time_sharing.WORTH_ANOTHER_SPELL))


def _needs_longer_spell(before: RosterResult, after: RosterResult, fruitless: int) -> bool:
    """The spell gained too little, though the bounds leave room for much."""
    bounds, roster = after.bounds, after.roster
    if after.score[0] > bounds.aimed_units + 1 or roster.units > bounds.aimed_units:
        return after.score[0] >= before.score[0]
    # A cycle that has more units to hold long windows is far from its bound on km whatever the search does.
    if roster.units != bounds.units or fruitless >= time_sharing.LONGER_SPELLS_FOR_KM:
        return False
    near_enough = bounds.for_units(roster.units).empty_km * (1 + time_sharing.WIDE_GAP)
    return 0 < near_enough < roster.km("empty") and not _has_gained(before, after)
