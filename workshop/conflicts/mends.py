"""The smallest change that gives an infeasible subproblem a schedule: more tracks, or longer windows."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from data.budget import Budget
from data.model.clock import DAY, duration
from data.model.results import Status
from data.wording import counted, listed
from workshop.model.solves import fewest_extra_tracks, least_stretch
from workshop.params import TimeShares
from workshop.subproblem import Subproblem

_FIRST_REACH = 15


@dataclass(frozen=True)
class Mend:
    text: str
    smallest: bool


def mend(sub: Subproblem, members: Collection[str], budget: Budget, seed: int) -> str:
    """Mends for the whole subproblem if any are found, or else for the members of its conflict."""
    for scope in [sub] if len(members) == len(sub.jobs) else [sub, sub.only(members)]:
        share = budget.share(*TimeShares.MENDING_ALL) if len(scope.jobs) > len(members) else budget
        found = [
            more_tracks(scope, share.share(*TimeShares.MORE_TRACKS), seed),
            longer_windows(scope, members, share, seed),
        ]
        if mends := [mend.text + ("" if mend.smallest else " (less may do)") for mend in found if mend]:
            text = ", or ".join(mends)
            rest = "" if scope is sub else " That mends these visits; others may still not fit."
            return f"{text[0].upper()}{text[1:]}.{rest}"
    return ""


def more_tracks(sub: Subproblem, budget: Budget, seed: int) -> Mend | None:
    status, extra = fewest_extra_tracks(sub, budget, seed)
    if not status.solved:
        return None
    added = listed([f"{counted(count, 'track')} to {area}" for area, count in extra.items() if count])
    return Mend(f"add {added}", status == Status.OPTIMAL)


def longer_windows(sub: Subproblem, members: Collection[str], budget: Budget, seed: int) -> Mend | None:
    """The fewest minutes added to the members' windows. A short reach is far quicker to search, so it comes first."""
    reach, best = _FIRST_REACH, None
    # Half a period each way reaches every hour of a cycle.
    furthest = (sub.problem.period or 7 * DAY) // 2
    while not budget.spent:
        eased = sub.with_jobs(replace(sub.jobs[id], early=reach, late=sub.jobs[id].late + reach) for id in members)
        answer = least_stretch(
            eased, sub.jobs, budget.share(*TimeShares.ONE_REACH) if budget.repeatable else budget, seed
        )
        if answer.status == Status.INFEASIBLE and reach < furthest:
            reach = min(8 * reach, furthest)
            continue
        if not answer.status.solved:
            break
        changes, total = [], 0
        for id in members:
            start, end = sub.window(id)
            early, late = max(0, start - answer.schedule[id].times[0]), max(0, answer.schedule[id].end - end)
            changes += [f"start {id} {duration(early)} earlier"] * (early > 0)
            changes += [f"end {id} {duration(late)} later"] * (late > 0)
            total += early + late
        proven = answer.status == Status.OPTIMAL
        best = Mend(listed(changes), total == 1 or (proven and total <= reach + 1))
        if best.smallest or not proven:
            break
        reach = total
    return best
