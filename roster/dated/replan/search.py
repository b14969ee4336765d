"""Mend a draft in order of time, and look for better choices where a window cannot hold.

A dive takes the likeliest remedy at each such fork. The search then goes along the best dive's forks, and dives from
each of their other remedies.
"""

import time
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from data.budget import Budget, stop_if_cancelled
from roster.dated.replan.draft import Draft
from roster.dated.replan.fitting import Fit, Fitter, adopt, first_unsettled
from roster.dated.replan.gridlock import break_gridlock
from roster.dated.replan.remedies import deferrals, reliefs
from roster.dated.replan.setting import NoReplan
from roster.dated.replan.stations import Stations
from roster.dated.replan.upkeep import keep_limits

Cost = tuple[int, ...]
# With a valid calendar in hand, the search goes on for this share of the time limit, or for the least.
_SHARE_FOR_BETTER = 0.015
_LEAST_SECONDS = 0.9
# With none after this share, any valid calendar will do.
_SHARE_BEFORE_HURRY = 0.5
# What a visit that loses its tracks to another is reckoned to cost, until it is fitted in its turn.
_MINUTES_A_PUSH = 120


class Fork(NamedTuple):
    """A draft whose visit does not fit in time, and the least late way to fit it."""

    draft: Draft
    visit_id: str
    fit: Fit


class Search:
    def __init__(self, draft: Draft, cost: Callable[[Draft], Cost], budget: Budget, fitter: Fitter) -> None:
        self._start, self._cost, self._budget = draft, cost, budget
        self._fitter, self._stations = fitter, Stations(draft.setting)
        self._found: list[tuple[Cost, Draft]] = []
        self._failure = NoReplan("the time limit ran out")
        self._deadline = time.monotonic() + budget.left

    def run(self) -> list[Draft]:
        """Mended drafts, the best first."""
        forks = self._dive(self._start.copy())
        if self._found:
            seconds = max(_LEAST_SECONDS, self._budget.seconds * _SHARE_FOR_BETTER)
            self._deadline = min(self._deadline, time.monotonic() + seconds)
        while forks and time.monotonic() < self._deadline:
            (fork, taken), *forks = forks
            for number, remedy in enumerate(chain([fork.fit], self._remedies(fork))):
                if time.monotonic() > self._deadline:
                    break
                if number != taken:
                    count, onward = len(self._found), self._dive(_applied(fork, remedy))
                    forks = onward if len(self._found) > count else forks
        if not self._found:
            raise self._failure
        return [draft for _, draft in reversed(self._found)]

    def _dive(self, draft: Draft) -> list[tuple[Fork, int]]:
        """Finish the draft. Returns the forks on the way, each with the remedy taken, counted from 1, or 0 for none."""
        forks = []
        try:
            while fork := self._advance(draft):
                helpful = ((n, remedy) for n, remedy in enumerate(self._remedies(fork), 1) if self._helps(fork, remedy))
                taken, remedy = next(helpful, (0, fork.fit))
                draft = _applied(fork, remedy)
                forks.append((fork, taken))
            cost = self._cost(draft)
            if not self._found or cost < self._found[-1][0]:
                self._found.append((cost, draft))
        except NoReplan as failure:
            self._failure = failure
        return forks

    def _advance(self, draft: Draft) -> Fork | None:
        """Mend all that leaves no choice, up to the next fork."""
        while True:
            stop_if_cancelled()
            if time.monotonic() > self._deadline:
                raise NoReplan("the time limit ran out")
            self._fitter.hurried = not self._found and self._budget.left < self._budget.seconds * (
                1 - _SHARE_BEFORE_HURRY
            )
            visit_id = first_unsettled(draft) if draft.unsettled else None
            overflow = self._stations.first_overflow(draft)
            if overflow and (visit_id is None or overflow[0] < draft.leg(visit_id).start):
                self._stations.make_room(draft, *overflow)
            elif visit_id is None:
                for unit, legs in draft.legs.items():
                    if legs is not self._start.legs[unit]:
                        keep_limits(draft, unit)
                if not draft.unsettled:
                    return None
            elif not (fit := self._fitter.best(draft, visit_id)):
                break_gridlock(draft, self._fitter.movable(draft, visit_id), draft.leg(visit_id).start, self._fitter)
            elif fit.late:
                return Fork(draft, visit_id, fit)
            else:
                adopt(draft, fit)

    def _remedies(self, fork: Fork) -> Iterator[Draft | Fit]:
        """Drafts with work deferred or a reserve swapped in, and last a fit that pushes later visits aside."""
        draft, fit = fork.draft, fork.fit
        latest = sorted(fit.steps, key=lambda id: -fit.late.get(id, 0))
        for id in latest:
            yield from deferrals(draft, id)
        for id in latest[: len(fit.late)]:
            yield from reliefs(draft, id, ready=fit.steps[id][-1].end)
        if fit.firm_until is None and _lateness(draft, fit) > _lateness(draft, None):
            pushing = self._fitter.pushing(draft, fork.visit_id)
            if pushing and pushing.lateness < fit.lateness:
                yield pushing

    def _helps(self, fork: Fork, remedy: Draft | Fit) -> bool:
        """Whether the remedy saves more lateness here than it is likely to cause in other visits."""
        before = _lateness(fork.draft, fork.fit)
        if isinstance(remedy, Fit):
            pushed = _applied(fork, remedy).unsettled - fork.draft.unsettled
            return _lateness(fork.draft, remedy) + len(pushed) * _MINUTES_A_PUSH < before
        if _lateness(remedy, None) >= before:
            return False
        fit = self._fitter.best(remedy, fork.visit_id)
        return fit is not None and _lateness(remedy, fit) < before


def _applied(fork: Fork, remedy: Draft | Fit) -> Draft:
    if isinstance(remedy, Draft):
        return remedy
    draft = fork.draft.copy()
    adopt(draft, remedy)
    return draft


def _lateness(draft: Draft, fit: Fit | None) -> int:
    """That of the fit, and the least that the other unsettled visits will have."""
    others = draft.unsettled - fit.steps.keys() if fit else draft.unsettled
    return (fit.lateness if fit else 0) + sum(max(0, draft.ready(id) - draft.leg(id).end) for id in others)
