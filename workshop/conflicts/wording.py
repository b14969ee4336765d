"""Each kind of failure as a conflict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from data.model.clock import duration
from data.model.results import Conflict, Status, WorkshopResult
from data.wording import counted, listed
from workshop.alternatives import modes_of
from workshop.subproblem import Subproblem

if TYPE_CHECKING:
    from workshop.counting import Shortage

# Over fewer minutes than this, a count of tracks says more than their hours.
_BRIEF = 60
_EVER = 10**7


def failure(conflicts: Sequence[Conflict]) -> WorkshopResult:
    status = Status.INFEASIBLE if any(conflict.proven for conflict in conflicts) else Status.NOT_FOUND
    return WorkshopResult(status, conflicts=tuple(sorted(conflicts, key=lambda conflict: not conflict.proven)))


def impossible_job(sub: Subproblem, id: str) -> Conflict:
    """A job that an empty workshop could not do."""
    job, problem = sub.jobs[id], sub.problem
    where = f"{problem.workshop.id}, {problem.span(job.start, job.end)}: visit {id}"
    alternatives = sub.with_jobs([replace(job, late=_EVER)]).alternatives[id]
    if alternatives:
        quickest = min(alternatives, key=lambda alternative: alternative.earliest[-1])
        lacking = quickest.earliest[-1] + quickest.mode.move_minutes - job.end
        window = job.end - job.start
        cause = f"{where} needs {duration(window + lacking)}, its window is {duration(window)}"
        mend, areas = f"Make the window of {id} {duration(lacking)} longer.", quickest.areas
    elif modes_of(problem.workshop, job):
        cause = f"{where} cannot finish its work from the steps that it has taken"
        mend, areas = "Leave the rest of its work to another visit.", ()
    else:
        work = f"offers {listed(list(job.tasks))}" if job.tasks else "exists"
        cause = f"{where} has no route: none that is open to it {work}"
        mend, areas = "Add or allow such a route, or send the visit to another workshop.", ()
    return Conflict(
        "workshop", problem.workshop.id, tuple(dict.fromkeys(areas)), job.start, job.end, (id,), cause, mend
    )


def too_much_work(sub: Subproblem, shortage: Shortage, *, named: bool = False) -> Conflict:
    areas, start, end, count = shortage.areas, shortage.start, shortage.end, len(shortage.members)
    tracks = sum(sub.taken[area].tracks for area in areas)
    visits = counted(count, "visit") + (f" ({listed(shortage.members)})" if named else "")
    closed = ", less closures," if shortage.offered < tracks * (end - start) else ""
    text = (
        f"{visits} need{'s' * (count == 1)} {duration(shortage.needed)}, {'its' if len(areas) == 1 else 'their'} "
        f"{counted(tracks, 'track')}{closed} offer{'s' * (tracks == 1)} {duration(shortage.offered)}"
    )
    if end - start < _BRIEF and shortage.needed == count * (end - start):
        there = counted(shortage.offered // (end - start), "track")
        text = f"{visits} must be there{' at once' * (count > 1)}, with {there} open"
    return _conflict(sub, areas, start, end, shortage.members, text)


def no_order_fits(sub: Subproblem, areas: Sequence[str], *, named: bool = False) -> Conflict:
    """The solver has proven that the subproblem's jobs do not fit these areas."""
    ids = list(sub.jobs)
    visits = counted(len(ids), "visit") + (f" ({listed(ids)})" if named else "")
    tracks = counted(sum(sub.taken[area].tracks for area in areas), "track")
    text = f"{visits} cannot fit {'its' if len(areas) == 1 else 'their'} {tracks} by any route or in any order"
    return _conflict(sub, areas, *extent(sub), ids, text)


def out_of_time(sub: Subproblem, id: str, areas: Sequence[str]) -> Conflict:
    start, end = sub.window(id)
    members = sub.overlapping(start, end)
    text = f"no place was found in time for visit {id}, one of {counted(len(members), 'visit')} there"
    return replace(_conflict(sub, areas, start, end, members, text), proven=False)


def undecided(sub: Subproblem) -> Conflict:
    text = f"no schedule was found in time for {counted(len(sub.jobs), 'visit')}"
    return replace(_conflict(sub, list(sub.contested), *extent(sub), list(sub.jobs), text), proven=False)


def extent(sub: Subproblem) -> tuple[int, int]:
    """From the first arrival of the subproblem's jobs to their last departure, round the period if need be."""
    low, high = sub.horizon
    period = sub.problem.period
    if period is None:
        return low, high
    ends = [(start - low) % period + end - start for start, end in map(sub.window, sub.jobs)]
    return low, low + min(max(ends), period)


def _conflict(
    sub: Subproblem, areas: Sequence[str], start: int, end: int, members: Sequence[str], text: str
) -> Conflict:
    problem = sub.problem
    lap = start - start % problem.period if problem.period else 0
    cause = f"{problem.workshop.id} {listed(areas)}, {problem.span(start, end)}: {text}"
    return Conflict("workshop", problem.workshop.id, tuple(areas), start - lap, end - lap, tuple(members), cause)
