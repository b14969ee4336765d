"""The robustness study of a plan's cycle: whole days that arrive late, and each visit late on its own."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

from data.budget import Budget
from data.checker import check_workshop
from data.errors import InputError, Problem
from data.model.clock import DAY
from data.model.plan import Plan
from data.model.results import Status, WorkshopResult
from data.model.robustness import Compression, Robustness, Tolerance
from workshop.robustness import Delays
from workshop.stage import cyclic_problems

Answer = Compression | Tolerance
Question = Callable[[Budget, int], Answer]

_TENTHS = range(1, 10)
# Most questions take no time, so each may use several even shares of what is left.
_REACH = 4


def study(plan: Plan, *, budget: Budget, seed: int = 0, progress: Callable[[str], None] = lambda _: None) -> Robustness:
    _need_a_schedule(plan)
    workshops = [Delays(problem) for problem in cyclic_problems(plan.scenario, plan.roster.visits, plan.steps)]
    days = [(delays, day, ids) for delays in workshops for day, ids in _days(delays, plan.scenario.period)]
    visits = [(delays, job.id) for delays in workshops for job in delays.problem.jobs]
    questions: list[Question] = [partial(delays.tolerance, id) for delays, id in visits]
    questions += [partial(_compressed, plan, *day, tenths) for tenths in _TENTHS for day in days]

    progress(f"Delaying {len(visits)} visits on their own, and {len(days)} workshop-days by {len(_TENTHS)} factors")
    answers = list(_answers(questions, budget.share(0.5), seed))
    if (again := [index for index, answer in enumerate(answers) if not _settled(answer)]) and not budget.spent:
        progress(f"Going back to {len(again)} that are not yet decided")
        rest = budget.share(0.5 if budget.repeatable else 1)
        for index, answer in zip(again, _answers([questions[index] for index in again], rest, seed), strict=True):
            answers[index] = max(answers[index], answer, key=_worth)
    compression = tuple(answer for answer in answers if isinstance(answer, Compression))
    return Robustness(compression, tuple(answer for answer in answers if isinstance(answer, Tolerance)))


def _answers(questions: Sequence[Question], budget: Budget, seed: int) -> Iterator[Answer]:
    for question, share in zip(questions, budget.split([1] * len(questions), _REACH), strict=True):
        yield question(share, seed)


def _settled(answer: Answer) -> bool:
    return answer.proven if isinstance(answer, Tolerance) else answer.status in (Status.OPTIMAL, Status.INFEASIBLE)


def _worth(answer: Answer) -> tuple[bool, int, int]:
    if isinstance(answer, Tolerance):
        return answer.proven, answer.delay_minutes, 0
    return _settled(answer), answer.feasible, -(answer.moves or 0)


def _need_a_schedule(plan: Plan) -> None:
    if not plan.status.solved:
        raise InputError(
            Problem("this run found no plan, so there is nothing to delay", "Mend its causes and plan again.")
        )
    if plan.roster.visits and not plan.steps:
        mend = "Give the folder of `railroster plan` or `railroster workshop`."
        raise InputError(Problem("this plan has no workshop schedule", mend, "workshop.parquet"))
    if violations := check_workshop(plan.scenario, plan.roster.visits, plan.steps):
        mend = "Run `railroster verify` to see every broken rule, and plan again."
        raise InputError(Problem(f"the workshop schedule is not valid: {violations[0]}", mend, "workshop.parquet"))


def _days(delays: Delays, period: int) -> list[tuple[int, list[str]]]:
    arrivals: dict[int, list[str]] = {}
    for job in delays.problem.jobs:
        arrivals.setdefault(job.start % period // DAY + 1, []).append(job.id)
    return sorted(arrivals.items())


def _compressed(
    plan: Plan, delays: Delays, day: int, ids: Sequence[str], tenths: int, budget: Budget, seed: int
) -> Compression:
    """Equation 16 of the paper: each window starts later by a share of its recovery time."""
    late = {id: delays.recovery(id) * tenths // 10 for id in ids}
    result = delays.rescheduled(late, budget, seed)
    planned, moves = sum(map(delays.moves, ids)), None
    if result.status.solved:
        _check(plan, late, result)
        moves = planned + result.moves - sum(map(delays.moves, {step.visit_id for step in result.steps}))
    cause = result.conflicts[0].cause if result.conflicts else ""
    place = delays.problem.workshop.id
    return Compression(tenths / 10, place, day, len(ids), result.status.value, moves is not None, planned, moves, cause)


def _check(plan: Plan, late: Mapping[str, int], result: WorkshopResult) -> None:
    """A day counts as feasible only if the checker passes its new schedule."""
    period, ids = plan.scenario.period, {step.visit_id for step in result.steps}
    visits = [replace(v, start=v.start + late.get(v.visit_id, 0)) for v in plan.roster.visits if v.visit_id in ids]
    # The checker wants each visit to start in the first period.
    back = {visit.visit_id: visit.start - visit.start % period for visit in visits}
    visits = [replace(v, start=v.start - back[v.visit_id], end=v.end - back[v.visit_id]) for v in visits]
    steps = [replace(s, start=s.start - back[s.visit_id], end=s.end - back[s.visit_id]) for s in result.steps]
    if violations := check_workshop(plan.scenario, tuple(visits), tuple(steps)):
        raise AssertionError(f"a delayed day's schedule breaks a rule: {violations[0]}")
