"""The workshop's own solver, on an unsettled visit and its neighbours."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from data.budget import Budget
from data.model.clock import DAY
from data.model.cycle import Step
from data.model.jobs import Job, WorkshopProblem
from data.model.scenario import Closure
from data.rules.track_load import TrackLoad
from roster.dated.protocols import WorkshopScheduler
from roster.dated.replan.draft import Draft

_MOST_NEIGHBOURS = 15
# One solve may take this share of the whole time limit, and always gets the least.
_SHARE_A_SOLVE = 0.005
_LEAST_SECONDS = 0.25


@dataclass(frozen=True)
class Fit:
    """Steps for some visits of a workshop, and the minutes by which they end after their windows.

    They may take the tracks of visits that arrive after `firm_until`.
    """

    workshop: str
    steps: Mapping[str, tuple[Step, ...]]
    late: Mapping[str, int]
    firm_until: int | None

    @property
    def lateness(self) -> int:
        return sum(self.late.values())


def first_unsettled(draft: Draft) -> str:
    return min(draft.unsettled, key=lambda id: (draft.leg(id).start, id))


def _neighbourhood(draft: Draft, visit_id: str, most: int) -> list[str]:
    """The visit and those that may give way to it, in order of arrival."""
    leg, now = draft.leg(visit_id), draft.setting.now
    start = max(leg.start, now)
    ready = draft.ready(visit_id)
    end = max(ready, min(leg.end, ready + DAY))
    near = [
        (id not in draft.unsettled, abs(max(other.start, now) - start), other.end, id)
        for id, other in draft.visits_at(leg.origin)
        if other.start <= end and (other.end > start or id in draft.unsettled)
    ]
    # A unit that is on a track already cannot be left for later.
    chosen = {visit_id, *(id for *_, id in near if id in draft.unsettled and draft.begun(id))}
    chosen.update(id for *_, id in sorted(near)[:most])
    return sorted(chosen, key=lambda id: (draft.leg(id).start, id))


class Fitter:
    """The search meets the same few problems again and again, so answers are kept.

    Once it is `hurried`, it takes one visit at a time, which needs no search.
    """

    def __init__(self, budget: Budget, seed: int, schedule: WorkshopScheduler) -> None:
        self._schedule = schedule
        self._seconds, self._seed = max(_LEAST_SECONDS, budget.seconds * _SHARE_A_SOLVE), seed
        self._known: dict[str, tuple[Step, ...]] = {}
        self.hurried = False

    def movable(self, draft: Draft, visit_id: str) -> list[str]:
        return _neighbourhood(draft, visit_id, 0 if self.hurried else _MOST_NEIGHBOURS)

    def best(self, draft: Draft, visit_id: str) -> Fit | None:
        """Disturb as few as will do: the unsettled visits alone, then their neighbours, and only then leave late."""
        ids = self.movable(draft, visit_id)
        unsettled = [id for id in ids if id in draft.unsettled]
        return (
            self._fit(draft, unsettled, 0, None)
            or self._fit(draft, ids, 0, None)
            or self.least_late(draft, ids, None)
            or self.pushing(draft, visit_id)
        )

    def pushing(self, draft: Draft, visit_id: str) -> Fit | None:
        """As if no later visit came. Those that lose their tracks by it must be fitted in their turn."""
        return self.least_late(draft, self.movable(draft, visit_id), draft.leg(visit_id).start)

    def least_late(self, draft: Draft, ids: Sequence[str], firm_until: int | None) -> Fit | None:
        """Around all other visits, or around those that arrive by `firm_until`."""
        first = max(draft.setting.now, min(draft.leg(id).start for id in ids))
        reopens = max((c.end for c in draft.closed(draft.leg(ids[0]).origin, first, first + 2 * DAY)), default=first)
        return self._fit(draft, ids, reopens - first + sum(map(draft.needs, ids)) + DAY, firm_until)

    def _fit(self, draft: Draft, ids: Sequence[str], late: int, firm_until: int | None) -> Fit | None:
        """No window is shorter than its visit needs, and each may end `late` minutes later still."""
        setting, legs = draft.setting, {id: draft.leg(id) for id in ids}
        place = legs[ids[0]].origin
        jobs = tuple(
            Job(id, leg.fleet, leg.start, max(leg.end, draft.ready(id)), draft.tasks(id), late=late)
            for id, leg in legs.items()
        )
        first, last = max(setting.now, min(job.start for job in jobs)), max(job.end for job in jobs) + late
        taken = [Closure(place, c.area, c.tracks, max(c.start, first), c.end) for c in draft.closed(place, first, last)]
        for id, _ in draft.visits_at(place):
            if id not in legs and id not in draft.unsettled and _firm(draft, id, firm_until):
                spans = ((step.area, max(step.start, first), step.end) for step in draft.work[id].steps)
                taken += [Closure(place, area, 1, start, end) for area, start, end in spans if start < min(end, last)]
        earlier = tuple(step for id in ids for step in draft.work[id].steps)
        if (key := repr((jobs, taken, earlier))) not in self._known:
            problem = WorkshopProblem(
                setting.scenario.workshop[place], jobs, tuple(taken), None, earlier, setting.now, keep=True
            )
            self._known[key] = self._schedule(
                problem, budget=Budget(self._seconds if len(jobs) > 1 else 0), seed=self._seed, explain=False
            ).steps
        if not (found := self._known[key]):
            return None
        steps_of = {id: tuple(sorted((s for s in found if s.visit_id == id), key=lambda s: s.step)) for id in ids}
        over = {id: steps_of[id][-1].end - leg.end for id, leg in legs.items()}
        return Fit(place, steps_of, {id: minutes for id, minutes in over.items() if minutes > 0}, firm_until)


def _firm(draft: Draft, visit_id: str, until: int | None) -> bool:
    return until is None or draft.leg(visit_id).start <= until or bool(draft.begun(visit_id))


def adopt(draft: Draft, fit: Fit) -> None:
    """Settle the fit's visits, pass their lateness on, and unsettle the visits whose tracks they take."""
    for id, steps in fit.steps.items():
        draft.change_work(id, steps=steps)
        draft.unsettled.discard(id)
    for id in fit.late:
        draft.arrive(*draft.where[id], max(fit.steps[id][-1].end, draft.leg(id).end))
    if fit.firm_until is not None:
        pushed = crowded(draft, fit.workshop) - fit.steps.keys()
        draft.unsettled.update(id for id in pushed if not _firm(draft, id, fit.firm_until))


def crowded(draft: Draft, place: str) -> set[str]:
    """The settled visits that are in an area while it has too few tracks."""
    now, found = draft.setting.now, set[str]()
    steps = [step for id, _ in draft.visits_at(place) if id not in draft.unsettled for step in draft.work[id].steps]
    closures = draft.closed(place, now, max((step.end for step in steps), default=0))
    for area in draft.setting.scenario.workshop[place].areas:
        own = [step for step in steps if step.area == area.id]
        load = TrackLoad.of_areas({area.id: area.tracks}, closures, None)
        for start, end in load.add_all((step.start, step.end) for step in own).overflows(now):
            found.update(step.visit_id for step in own if step.start < end and start < step.end)
    return found
