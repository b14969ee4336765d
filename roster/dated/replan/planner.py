"""A replan, from a plan and its events to a checked plan and its changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from data.budget import Budget
from data.checker.dated import check_calendar
from data.model.plan import Plan
from data.model.replanning import Change, Event
from data.model.results import Status
from roster.dated.protocols import WorkshopScheduler
from roster.dated.replan.changes import changes_of
from roster.dated.replan.disturbing import disturb
from roster.dated.replan.draft import Draft, draft_of
from roster.dated.replan.finishing import calendar_of, renumber, scenario_of
from roster.dated.replan.fitting import Fitter
from roster.dated.replan.search import Cost, Search
from roster.dated.replan.setting import NoReplan, Setting

_NUMBERING_SECONDS = 1.0


@dataclass(frozen=True)
class Replan:
    plan: Plan
    changes: tuple[Change, ...]

    @property
    def late_departures(self) -> list[Change]:
        return [change for change in self.changes if change.kind == "late_departure"]


def replan(
    plan: Plan, events: Sequence[Event], now: int, *, schedule: WorkshopScheduler, budget: Budget, seed: int = 0
) -> Replan:
    """Mend a valid plan's calendar from minute `now` on. Raises NoReplan if no valid calendar is found.

    Best is closures kept, then least lateness of services, then fewest changes, where each service that another
    unit runs is one.
    """
    assert plan.calendar is not None
    before = draft_of(Setting(plan.scenario, plan.calendar, now))
    disturbed = before.copy()
    asked = disturb(disturbed, events)

    def cost(draft: Draft) -> Cost:
        changes = [change for change in changes_of(before, draft, asked) if change.kind != "track_changed"]
        delayed = sum(change.minutes or 0 for change in changes if change.kind == "closure_delayed")
        late = sum(change.minutes or 0 for change in changes if change.kind == "late_departure" or change.service_id)
        runs = ((unit, leg) for unit, own in draft.legs.items() for leg in own if leg.service_id)
        return delayed, late, len(changes) + sum(leg.unit_id != unit for unit, leg in runs)

    broken = ""
    searching = budget.share(0.9)
    for draft in Search(disturbed, cost, searching, Fitter(searching, seed, schedule)).run():
        renumber(draft, before, budget.share(0.5, _NUMBERING_SECONDS))
        mended = replace(plan, scenario=scenario_of(draft), calendar=calendar_of(draft), status=Status.FEASIBLE)
        if not (violations := check_calendar(mended)):
            return Replan(mended, tuple(changes_of(before, draft, asked)))
        broken = broken or str(violations[0])
    raise NoReplan(f"the best calendar found breaks a rule ({broken})")
