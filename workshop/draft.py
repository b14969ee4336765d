"""A schedule under construction, into which jobs are put one at a time, with no solver."""

from collections.abc import Mapping
from random import Random

from data.rules.track_load import TrackLoad
from workshop.cost import Costs
from workshop.part import Part
from workshop.ways import ENOUGH_SLACK, Placement, Schedule, Way, bounded


class Draft:
    """Its placements always fit together, but some jobs may have none."""

    def __init__(self, part: Part, costs: Costs, start: Schedule | None = None) -> None:
        self.part = part
        self.costs = costs
        self.schedule: Schedule = {}
        self._loads = part.loads()
        self._price = _prices(part)
        self._ranked: dict[str, list[tuple[int, Way]]] = {}
        for id in part.jobs:
            if start and id in start and any(way is start[id].way for way in part.ways[id]):
                self.try_put(id, start[id])

    @property
    def missing(self) -> list[str]:
        return [id for id in self.part.jobs if id not in self.schedule]

    @property
    def cost(self) -> int:
        return sum(self.costs.of(id, placement) for id, placement in self.schedule.items())

    def excess(self, id: str) -> int:
        return self.costs.of(id, self.schedule[id]) - self._ways(id)[0][0]

    def put(self, id: str, placement: Placement) -> None:
        self.schedule[id] = placement
        self._hold(placement, 1)

    def take(self, id: str) -> Placement:
        placement = self.schedule.pop(id)
        self._hold(placement, -1)
        return placement

    def adopt(self, placements: Schedule) -> None:
        """Take on new placements that are known to fit with the rest."""
        for id, placement in placements.items():
            if id in self.schedule:
                self.take(id)
            self.put(id, placement)

    def try_put(self, id: str, placement: Placement) -> bool:
        self.put(id, placement)
        if any(area in self._loads and self._loads[area].overloaded(*span) for area, *span in placement.holds()):
            self.take(id)
        return id in self.schedule

    def insert(self, id: str, *, slack: bool = False, chance: Random | None = None) -> bool:
        """Place the job as cheaply as the others allow. Without `slack` it holds scarce tracks as briefly as it can."""
        ways = self._ways(id)
        if chance:
            ways = sorted(ways, key=lambda ranked: (ranked[0], chance.random()))
        found: list[tuple[int, int, int, Placement]] = []
        for least, way in ways:
            if found and min(found)[:2] <= (least, -way.most_slack * slack):
                continue
            if placement := self._fit(way, slack, chance):
                spare = min(placement.slack, ENOUGH_SLACK) * slack
                found.append((self.costs.of(id, placement), -spare, len(found), placement))
        # Gaps do not show that a job may be in its own way: on two tracks of one area, or a period later.
        return any(self.try_put(id, placement) for *_, placement in sorted(found))

    def steady(self, id: str) -> None:
        """Give a placed job back as many of its kept movements, first to last, as cost nothing."""
        best, kept = self.take(id), self.costs.kept(id)
        way = pinned = best.way
        for step in range(1, min(len(kept), len(way.areas))):
            earliest, latest = list(pinned.earliest), list(pinned.latest)
            earliest[step], latest[step] = max(earliest[step], kept[step].start), min(latest[step], kept[step].start)
            narrower = bounded(way.mode, earliest, latest)
            if not narrower or not (found := self._fit(narrower, False, None)):
                continue
            found = Placement(way, found.times)
            if self.costs.of(id, found) <= self.costs.of(id, best) and self.try_put(id, found):
                best, pinned = self.take(id), narrower
        self.put(id, best)

    def _ways(self, id: str) -> list[tuple[int, Way]]:
        if id not in self._ranked:
            ranked = [(self.costs.least_on(id, way), way) for way in self.part.ways[id]]
            self._ranked[id] = sorted(ranked, key=lambda item: (item[0], self._weight(item[1])))
        return self._ranked[id]

    def _weight(self, way: Way) -> float:
        prices = [self._price[area] for area in way.areas]
        waiting = way.earliest[-1] - way.latest[0] - way.mode.window
        return round(sum(map(float.__mul__, prices, way.mode.minutes)) + waiting * min(prices), 3)

    def _hold(self, placement: Placement, count: int) -> None:
        for area, start, end in placement.holds():
            if area in self._loads:
                self._loads[area].add(start, end, count)

    def _fit(self, way: Way, slack: bool, chance: Random | None) -> Placement | None:
        """Times for the way within the free gaps. What waiting is left over is done where tracks are cheapest."""
        wanted = way.latest[0] + way.mode.minutes[0] - way.mode.move_minutes + way.most_slack
        free = (slack and within_gaps(way, self._loads, wanted, None)) or within_gaps(way, self._loads, None, chance)
        if not free:
            return None
        earliest, latest = list(free.earliest), list(free.latest)
        latest[-1] = earliest[-1]
        free = bounded(way.mode, earliest, latest)
        earliest[0] = latest[0]
        if slack:
            earliest[1] = max(earliest[1], min(latest[1], wanted))
        free = bounded(way.mode, earliest, latest)
        assert free
        prices = [(self._price[area], chance.random() if chance else -step) for step, area in enumerate(way.areas)]
        waits = prices.index(min(prices)) + 1
        return Placement(way, free.earliest[:waits] + free.latest[waits:])


def within_gaps(way: Way, loads: Mapping[str, TrackLoad], first_move: int | None, chance: Random | None) -> Way | None:
    """The way narrowed to one free gap for each step, or None if there are no such gaps."""
    move, minutes = way.mode.move_minutes, way.mode.minutes
    earliest, latest = list(way.earliest), list(way.latest)
    if first_move is not None:
        earliest[1] = max(earliest[1], first_move)
    failed: dict[tuple[int, int], int] = {}

    def enter(step: int, low: int, high: int) -> bool:
        if step == len(minutes):
            return True
        span = low, way.latest[step + 1] + move
        gaps = loads[way.areas[step]].gaps(*span) if way.areas[step] in loads else [span]
        if chance:
            chance.shuffle(gaps)
        for opens, closes in gaps:
            leave = max(earliest[step + 1], opens + minutes[step] - move)
            if opens > high or leave > closes - move or failed.get((step, closes), closes + 1) <= leave:
                continue
            if enter(step + 1, leave, closes - move):
                earliest[step], latest[step + 1] = opens, closes - move
                return True
            failed[step, closes] = leave
        return False

    return bounded(way.mode, earliest, latest) if enter(0, earliest[0], latest[0]) else None


def _prices(part: Part) -> dict[str, float]:
    """A minute's worth in each area: high where there is much work for few tracks."""
    work = {area.id: 0 for area in part.problem.workshop.areas}
    for id in part.jobs:
        way = part.ways[id][0]
        for area, minutes, tasks in zip(way.areas, way.mode.minutes, way.mode.tasks, strict=True):
            work[area] += minutes * bool(tasks)
    floor = 1 + max(work.values()) / 10
    return {
        area: (work[area] + floor) / floor / max(part.taken[area].tracks, 1) if area in part.taken else 0.0
        for area in work
    }
