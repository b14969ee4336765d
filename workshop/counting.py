"""Hours of work against hours of track, over spans of time. A shortage proves that there is no schedule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from data.arrays import Ints
from data.budget import stop_if_cancelled
from data.model.clock import DAY
from workshop.alternatives import Alternative
from workshop.subproblem import Subproblem


@dataclass(frozen=True)
class Shortage:
    areas: tuple[str, ...]
    start: int
    end: int
    members: tuple[str, ...]
    needed: int
    offered: int


class Demand:
    """The least time that each alternative of each job spends in some areas within any span.

    A run of steps in the areas starts by `latest_start`, lasts `length` or more, and goes on until `earliest_end`.
    """

    def __init__(self, sub: Subproblem, areas: Sequence[str], start: int, end: int) -> None:
        self.sub, self.areas = sub, tuple(areas)
        self.alternatives = [(id, alternative) for id in sub.jobs for alternative in sub.alternatives[id]]
        rows = [
            (index, low + shift, late + shift, early + shift, high + shift, length)
            for index, (_, alternative) in enumerate(self.alternatives)
            for low, late, early, high, length in _runs(alternative, areas)
            for shift in sub.shifts(low, high, start, end)
        ]
        columns = np.array(rows, dtype=np.int64).reshape(-1, 6).T
        self.alternative, self.earliest_start, self.latest_start, self.earliest_end, self.latest_end, self.length = (
            columns
        )
        self.job = np.repeat(np.arange(len(sub.jobs)), [len(sub.alternatives[id]) for id in sub.jobs])
        levels = [
            np.array([(low, sub.taken[area].tracks - taken) for low, _, taken in sub.taken[area].levels(start, end)])
            for area in areas
        ]
        self._edges = [np.append(level[:, 0], end) for level in levels]
        self._sums = [np.append(0, np.cumsum(np.diff(e) * n[:, 1])) for e, n in zip(self._edges, levels, strict=True)]

    def offered(self, start: int, ends: Ints) -> Ints:
        times = np.append(start, ends)
        total = sum(np.interp(times, edges, sums) for edges, sums in zip(self._edges, self._sums, strict=True))
        until = np.rint(total).astype(np.int64)
        return until[1:] - until[0]

    def by_alternative(self, start: int, ends: Ints) -> tuple[Ints, Ints]:
        """The alternatives of the jobs that the spans can touch, and their minutes: a row each, a column an end."""
        runs = np.flatnonzero((self.earliest_end > start) & (self.latest_start < ends[-1]))
        inside = np.minimum(self.length[runs], self.earliest_end[runs] - start)[:, None]
        least = np.minimum(inside, ends - np.maximum(self.latest_start[runs], start)[:, None]).clip(0)
        touched = np.zeros(len(self.sub.jobs), dtype=bool)
        touched[self.job[self.alternative[runs]]] = True
        alternatives = np.flatnonzero(touched[self.job])
        minutes = np.zeros((len(alternatives), len(ends)), dtype=np.int64)
        if len(runs):
            owners, firsts = np.unique(self.alternative[runs], return_index=True)
            minutes[np.searchsorted(alternatives, owners)] = np.add.reduceat(least, firsts)
        return alternatives, minutes

    def by_job(self, alternatives: Ints, minutes: Ints) -> tuple[Ints, Ints]:
        jobs, firsts = np.unique(self.job[alternatives], return_index=True)
        return jobs, np.minimum.reduceat(minutes, firsts) if len(jobs) else minutes

    def spans(self, low: int, high: int, longest: int) -> Iterator[tuple[int, Ints]]:
        """The starts between two times at which need is likeliest to pass offer, each with its ends."""
        # The extremes of each job's longest runs: those that hold its work.
        longest_runs = np.zeros(len(self.alternatives), dtype=np.int64)
        np.maximum.at(longest_runs, self.alternative, self.length)
        work = self.length == longest_runs[self.alternative]
        _, firsts = np.unique(self.job[self.alternative[work]], return_index=True)

        def extremes(earliest: Ints, latest: Ints) -> Ints:
            own = [np.minimum.reduceat(earliest[work], firsts), np.maximum.reduceat(latest[work], firsts)]
            times = np.concatenate(own)
            if period := self.sub.problem.period:
                times = (times - low) % period + low
                times = np.append(times, times + period)
            return np.unique(np.concatenate([times, *self._edges]))

        starts, ends = extremes(self.earliest_start, self.latest_start), extremes(self.earliest_end, self.latest_end)
        for start in starts[(starts >= low) & (starts < high)].tolist():
            stop_if_cancelled()
            if len(near := ends[(ends > start) & (ends <= start + longest)]):
                yield start, near


def reach(sub: Subproblem) -> tuple[int, int, int]:
    """Spans start in the horizon, and are no longer than this: far more than any job, or a whole period."""
    work = max(sub.alternatives[id][0].mode.window for id in sub.jobs)
    low, high = sub.horizon
    return low, high, min(high - low, max(2 * DAY, 2 * work))


def shortages(sub: Subproblem) -> list[Shortage]:
    """For each area that is short, its worst spans that do not overlap."""
    return [shortage for area in sub.contested if sub.params.counting for shortage in short_spans(sub, (area,))]


def short_spans(sub: Subproblem, areas: tuple[str, ...]) -> list[Shortage]:
    """The worst spans, if any, in which these areas together are short."""
    # A job with an alternative that avoids the areas needs nothing of them.
    users = [
        id
        for id in sub.jobs
        if all(not set(areas).isdisjoint(alternative.areas) for alternative in sub.alternatives[id])
    ]
    if not users:
        return []
    sub = sub.only(users)
    low, high, longest = reach(sub)
    demand = Demand(sub, areas, low, high + longest)
    if not len(demand.alternative):
        return []
    candidates = []
    for start, ends in [*demand.spans(low, high, longest), (low, np.array([high]))]:
        jobs, minutes = demand.by_job(*demand.by_alternative(start, ends))
        offered = demand.offered(start, ends)
        lacking = minutes.sum(axis=0) - offered
        if lacking.max() > 0:
            # The sharpest shortage: a long span would blur where the trouble lies.
            at = int(np.argmax(lacking / np.sqrt(ends - start)))
            ids = list(sub.jobs)
            members = tuple(ids[job] for job in jobs[minutes[:, at] > 0])
            candidates.append(
                Shortage(areas, start, int(ends[at]), members, int(minutes[:, at].sum()), int(offered[at]))
            )
    kept: list[Shortage] = []
    for shortage in sorted(candidates, key=lambda s: (s.offered - s.needed) / (s.end - s.start) ** 0.5):
        if not any(sub.shifts(shortage.start, shortage.end, other.start, other.end) for other in kept):
            kept.append(shortage)
    return kept


def _runs(alternative: Alternative, areas: Sequence[str]) -> Iterator[tuple[int, int, int, int, int]]:
    """Earliest and latest start, earliest and latest end, and least length of each run of steps in the areas."""
    move = alternative.mode.move_minutes
    for inside, group in groupby(range(len(alternative.areas)), key=lambda step: alternative.areas[step] in areas):
        if inside:
            steps = list(group)
            first, after = steps[0], steps[-1] + 1
            work = sum(alternative.mode.minutes[first:after]) - move * (len(steps) - 1)
            length = max(work, alternative.earliest[after] + move - alternative.latest[first])
            yield (
                alternative.earliest[first],
                alternative.latest[first],
                alternative.earliest[after] + move,
                alternative.latest[after] + move,
                length,
            )
