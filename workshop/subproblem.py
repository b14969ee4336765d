"""Some jobs of a problem and the tracks left to them: what every solver in this package works on."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from networkx.utils import UnionFind

from data.model.cycle import Step
from data.model.jobs import Job, WorkshopProblem
from data.rules.time_axis import shifts
from data.rules.track_load import TrackLoad
from workshop.alternatives import Alternative, Placement, Schedule, alternatives_of, placement_like
from workshop.params import WorkshopParams


@dataclass(frozen=True)
class Subproblem:
    """`taken` holds what closures and jobs outside the subproblem take. An area that it leaves out has no limit."""

    problem: WorkshopProblem
    jobs: Mapping[str, Job]
    alternatives: Mapping[str, tuple[Alternative, ...]]
    taken: Mapping[str, TrackLoad]
    earlier: Mapping[str, list[Step]]
    params: WorkshopParams

    @classmethod
    def whole(cls, problem: WorkshopProblem, params: WorkshopParams | None = None) -> "Subproblem":
        earlier: dict[str, list[Step]] = {}
        for step in sorted(problem.earlier, key=lambda step: step.step):
            earlier.setdefault(step.visit_id, []).append(step)
        closures = [closure for closure in problem.closures if closure.place == problem.workshop.id]
        taken = {a.id: TrackLoad.of_areas({a.id: a.tracks}, closures, problem.period) for a in problem.workshop.areas}
        jobs = {job.id: job for job in sorted(problem.jobs, key=lambda job: (job.start, job.end, job.id))}
        return cls(problem, jobs, alternatives_of(problem, earlier), taken, earlier, params or WorkshopParams())

    def only(self, ids: Iterable[str]) -> "Subproblem":
        """Without the other jobs: if this does not fit, nor does the subproblem."""
        jobs = sorted((self.jobs[id] for id in ids), key=lambda job: (job.start, job.end, job.id))
        return replace(self, jobs={job.id: job for job in jobs})

    def limited_to(self, areas: Collection[str]) -> "Subproblem":
        """With no limit on the other areas."""
        return replace(self, taken={area: load for area, load in self.taken.items() if area in areas})

    def around(self, ids: Collection[str], schedule: Schedule) -> "Subproblem":
        """These jobs, while the others stay as the schedule has them."""
        taken = self.loads(schedule[id] for id in self.jobs if id in schedule and id not in ids)
        return replace(self.only(ids), taken=taken)

    def restricted(self, keep: Callable[[str, int, Alternative], bool]) -> "Subproblem":
        """With only some alternatives of each job, chosen by the job, their position and themselves."""
        alternatives = {
            id: tuple(alternative for i, alternative in enumerate(self.alternatives[id]) if keep(id, i, alternative))
            for id in self.jobs
        }
        return replace(self, alternatives=alternatives)

    def with_jobs(self, changed: Iterable[Job]) -> "Subproblem":
        """With other windows or tasks for some jobs."""
        jobs = {job.id: job for job in changed}
        alternatives = alternatives_of(replace(self.problem, jobs=tuple(jobs.values())), self.earlier)
        return replace(self, jobs={**self.jobs, **jobs}, alternatives={**self.alternatives, **alternatives})

    def loads(self, placements: Iterable[Placement] = ()) -> dict[str, TrackLoad]:
        loads = {area: load.copy() for area, load in self.taken.items()}
        for placement in placements:
            for area, start, end in placement.holds():
                if area in loads:
                    loads[area].add(start, end)
        return loads

    def earlier_schedule(self) -> Schedule:
        """The earlier placements that still suit their own jobs. They may clash with each other."""
        known = (job for job in self.jobs.values() if job.id in self.earlier)
        found = {job.id: placement_like(self.earlier[job.id], job, self.alternatives[job.id]) for job in known}
        return {id: placement for id, placement in found.items() if placement}

    def window(self, id: str) -> tuple[int, int]:
        job = self.jobs[id]
        return job.start - job.early, job.end + job.late

    def shifts(self, start: int, end: int, low: int, high: int) -> range:
        return shifts(start, end, low, high, self.problem.period)

    def overlapping(self, start: int, end: int) -> list[str]:
        return [id for id in self.jobs if self.shifts(*self.window(id), start, end)]

    @cached_property
    def horizon(self) -> tuple[int, int]:
        """The span in which capacity must be checked: on a cycle, one period from the quietest arrival."""
        windows = [self.window(id) for id in self.jobs]
        period = self.problem.period
        if period is None:
            return min(start for start, _ in windows), max(end for _, end in windows)
        present = TrackLoad(0, period)
        for start, end in windows:
            present.add(start + 1, end)
        cut = min((next(present.levels(start, start + 1))[2], start % period) for start, _ in windows)[1]
        return cut, cut + period

    @cached_property
    def contested(self) -> dict[str, TrackLoad]:
        """For each area that could ever be short: a load that is overloaded exactly where it could be."""
        loads = self.loads()
        for id in self.jobs:
            for area, start, end, count in self._claims(id):
                loads[area].add(start, end, count)
        return {area: load for area, load in loads.items() if load.missing}

    def independent(self) -> list["Subproblem"]:
        """The smallest subproblems that never compete with each other for a track."""
        groups = UnionFind(self.jobs)
        first: dict[tuple[str, int], str] = {}
        for id in self.jobs:
            for area, start, end, _ in self._claims(id):
                load = self.contested.get(area)
                for low, _, taken in load.levels(start, end) if load else ():
                    if load and taken > load.tracks:
                        groups.union(id, first.setdefault((area, load.level_at(low)), id))
        return sorted(map(self.only, groups.to_sets()), key=lambda sub: min(sub.jobs))

    def _claims(self, id: str) -> Iterator[tuple[str, int, int, int]]:
        """Each area that the job might use, from when, until when, and on how many tracks at once."""
        claims: dict[str, tuple[int, int, int]] = {}
        move = self.problem.workshop.move_minutes
        for alternative in self.alternatives[id]:
            areas = alternative.areas
            for step, area in enumerate(areas):
                start, end = alternative.earliest[step], alternative.latest[step + 1] + move
                count = 2 if step and areas[step - 1] == area else 1
                low, high, most = claims.get(area, (start, end, count))
                claims[area] = min(low, start), max(high, end), max(most, count)
        return ((area, *claim) for area, claim in claims.items() if area in self.taken)
