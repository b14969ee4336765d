"""The insertion heuristic: jobs are put into the free gaps one at a time, with no solver."""

from collections.abc import Mapping

from data.budget import stop_if_cancelled
from data.model.scenario import Workshop
from data.rules.track_load import TrackLoad
from workshop.alternatives import ENOUGH_SLACK, Alternative, Placement, Schedule, bounded
from workshop.cost import Costs
from workshop.subproblem import Subproblem


class PartialSchedule:
    """Its placements always fit together, but some jobs may have none."""

    def __init__(self, sub: Subproblem, costs: Costs, start: Schedule | None = None) -> None:
        self.sub = sub
        self.costs = costs
        self.schedule: Schedule = {}
        self._loads = sub.loads()
        self._ranked: dict[str, list[tuple[int, Alternative]]] = {}
        for id in sub.jobs:
            if (
                start
                and id in start
                and any(alternative is start[id].alternative for alternative in sub.alternatives[id])
            ):
                self.try_put(id, start[id])

    @property
    def missing(self) -> list[str]:
        return [id for id in self.sub.jobs if id not in self.schedule]

    @property
    def unsettled(self) -> set[str]:
        """The jobs that have no place, or cost more than they would alone."""
        return {id for id in self.sub.jobs if id not in self.schedule or self.excess(id)}

    @property
    def cost(self) -> int:
        return sum(self.costs.of(id, placement) for id, placement in self.schedule.items())

    def excess(self, id: str) -> int:
        return self.costs.of(id, self.schedule[id]) - self._alternatives(id)[0][0]

    def put(self, id: str, placement: Placement) -> None:
        self.schedule[id] = placement
        self._hold(placement, 1)

    def take(self, id: str) -> Placement:
        placement = self.schedule.pop(id)
        self._hold(placement, -1)
        return placement

    def try_put(self, id: str, placement: Placement) -> bool:
        self.put(id, placement)
        if any(area in self._loads and self._loads[area].overloaded(*span) for area, *span in placement.holds()):
            self.take(id)
        return id in self.schedule

    def insert(self, id: str, *, slack: bool = False) -> bool:
        """Place the job as cheaply as the others allow. With `slack`, of equal places the one with most slack."""
        found: list[tuple[int, int, int, Placement]] = []
        for least, alternative in self._alternatives(id):
            if found and min(found)[:2] <= (least, -alternative.most_slack * slack):
                continue
            if placement := self._fit(alternative, slack):
                spare = min(placement.slack, ENOUGH_SLACK) * slack
                found.append((self.costs.of(id, placement), -spare, len(found), placement))
        # Gaps do not show that a job may be in its own way: on two tracks of one area, or a period later.
        return any(self.try_put(id, placement) for *_, placement in sorted(found))

    def steady(self, id: str) -> None:
        """Give a placed job back as many of its kept movements, first to last, as cost nothing."""
        best, kept = self.take(id), self.costs.kept(id)
        alternative = pinned = best.alternative
        for step in range(1, min(len(kept), len(alternative.areas))):
            earliest, latest = list(pinned.earliest), list(pinned.latest)
            earliest[step], latest[step] = max(earliest[step], kept[step].start), min(latest[step], kept[step].start)
            narrower = bounded(alternative.mode, earliest, latest)
            if not narrower or not (found := self._fit(narrower, False)):
                continue
            found = Placement(alternative, found.times)
            if self.costs.of(id, found) <= self.costs.of(id, best) and self.try_put(id, found):
                best, pinned = self.take(id), narrower
        self.put(id, best)

    def _alternatives(self, id: str) -> list[tuple[int, Alternative]]:
        if id not in self._ranked:
            ranked = [(self.costs.least_on(id, alternative), alternative) for alternative in self.sub.alternatives[id]]
            self._ranked[id] = sorted(ranked, key=lambda item: item[0])
        return self._ranked[id]

    def _hold(self, placement: Placement, count: int) -> None:
        for area, start, end in placement.holds():
            if area in self._loads:
                self._loads[area].add(start, end, count)

    def _fit(self, alternative: Alternative, slack: bool) -> Placement | None:
        mode = alternative.mode
        wanted = alternative.latest[0] + mode.minutes[0] - mode.move_minutes + alternative.most_slack if slack else None
        free = (slack and within_gaps(alternative, self._loads, wanted)) or within_gaps(alternative, self._loads)
        return Placement(alternative, timed(self.sub.problem.workshop, free, wanted).times) if free else None


def construct(sub: Subproblem, costs: Costs, start: Schedule) -> PartialSchedule:
    """The better of two passes over the jobs in order of arrival: around what fits of `start`, and afresh."""
    passes = []
    for kept in [start] if sub.problem.keep or not start else [start, {}]:
        passes.append(partial := PartialSchedule(sub, costs, kept))
        for id in partial.missing if sub.params.insertion else ():
            partial.insert(id)
        if not partial.unsettled:
            break
        stop_if_cancelled()
    return min(passes, key=lambda partial: (len(partial.missing), partial.cost))


def timed(workshop: Workshop, free: Alternative, first_move: int | None = None) -> Placement:
    """The soonest end, then the latest start, then a first movement as near as can be to the one that is wanted.

    What waiting is left over is done in the area with most tracks.
    """
    ended = bounded(free.mode, list(free.earliest), [*free.latest[:-1], free.earliest[-1]])
    assert ended
    earliest = [ended.latest[0], *ended.earliest[1:]]
    if first_move is not None:
        earliest[1] = max(earliest[1], min(ended.latest[1], first_move))
    tight = bounded(free.mode, earliest, list(ended.latest))
    assert tight
    waits = 1 + max(range(len(free.areas)), key=lambda step: (workshop.area[free.areas[step]].tracks, step))
    return Placement(free, tight.earliest[:waits] + tight.latest[waits:])


def within_gaps(
    alternative: Alternative, loads: Mapping[str, TrackLoad], first_move: int | None = None
) -> Alternative | None:
    """The alternative narrowed to one free gap for each step, or None if there are no such gaps."""
    move, minutes = alternative.mode.move_minutes, alternative.mode.minutes
    earliest, latest = list(alternative.earliest), list(alternative.latest)
    if first_move is not None:
        earliest[1] = max(earliest[1], first_move)
    failed: dict[tuple[int, int], int] = {}

    def enter(step: int, low: int, high: int) -> bool:
        if step == len(minutes):
            return True
        span = low, alternative.latest[step + 1] + move
        gaps = loads[alternative.areas[step]].gaps(*span) if alternative.areas[step] in loads else [span]
        for opens, closes in gaps:
            leave = max(earliest[step + 1], opens + minutes[step] - move)
            if opens > high or leave > closes - move or failed.get((step, closes), closes + 1) <= leave:
                continue
            if enter(step + 1, leave, closes - move):
                earliest[step], latest[step + 1] = opens, closes - move
                return True
            failed[step, closes] = leave
        return False

    return bounded(alternative.mode, earliest, latest) if enter(0, earliest[0], latest[0]) else None
