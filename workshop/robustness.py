"""What late arrivals do to a workshop's schedule."""

from collections.abc import Mapping
from dataclasses import replace

from data.budget import Budget
from data.model.clock import duration
from data.model.jobs import WorkshopProblem
from data.model.results import Status, WorkshopResult
from data.model.robustness import Tolerance
from workshop.conflicts import diagnosis
from workshop.feasibility import Feasibility, fit
from workshop.params import TimeShares
from workshop.solver import schedule_workshop
from workshop.subproblem import Subproblem


class Delays:
    """Questions about a problem whose `earlier` steps are a valid schedule of all of its jobs."""

    def __init__(self, problem: WorkshopProblem) -> None:
        self.problem = problem
        self._whole = Subproblem.whole(problem)
        self._planned = self._whole.earlier_schedule()
        # A delay only narrows a window, so jobs that never competed do not begin to.
        self._sub_of = {id: sub for sub in self._whole.independent() for id in sub.jobs}

    def recovery(self, id: str) -> int:
        """The job's window less its quickest way through."""
        job = self._whole.jobs[id]
        return job.end - job.start - min(alternative.mode.window for alternative in self._whole.alternatives[id])

    def moves(self, id: str) -> int:
        return self._planned[id].alternative.mode.moves

    def rescheduled(self, delays: Mapping[str, int], budget: Budget, seed: int) -> WorkshopResult:
        """A new schedule for the delayed jobs and for all that compete with them."""
        touched = {other: job for id in delays for other, job in self._sub_of[id].jobs.items()}
        jobs = tuple(replace(job, start=job.start + delays.get(id, 0)) for id, job in touched.items())
        return schedule_workshop(replace(self.problem, jobs=jobs), budget=budget, seed=seed, explain=False)

    def tolerance(self, id: str, budget: Budget, seed: int) -> Tolerance:
        """The longest delay of this job alone that leaves a schedule, found by halving."""
        job, recovery, slack = self._whole.jobs[id], self.recovery(id), self._planned[id].slack
        absorbed, refused, tried, schedule = slack, recovery + 1, recovery, self._planned
        failure: tuple[Subproblem, Feasibility] | None = None
        while absorbed + 1 < refused:
            # Asking for this delay or any longer one makes the answers fall in order.
            sub = self._sub_of[id].with_jobs([replace(job, start=job.start + recovery, early=recovery - tried)])
            outcome = fit(sub, schedule, budget.share(*TimeShares.ONE_DELAY), seed)
            if outcome.status.solved:
                schedule = outcome.schedule
                absorbed = schedule[id].times[0] - job.start
            else:
                refused, failure = tried, (sub, outcome)
            tried = (absorbed + refused + 1) // 2
        proven, binds, cause = True, tuple[str, ...](), f"Its own work takes {duration(job.end - job.start - recovery)}"
        if failure:
            conflict = diagnosis.searched(*failure, budget, seed, explain=False)[0]
            proven, binds, cause = failure[1].status == Status.INFEASIBLE, conflict.areas, conflict.cause
        place = self.problem.workshop.id
        return Tolerance(id, place, job.start, job.end, recovery, slack, absorbed, proven, binds, cause)
