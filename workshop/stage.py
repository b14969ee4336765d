"""The stage's entry: the visits of a cyclic roster, at all of their workshops."""

from collections.abc import Iterable

from data.budget import Budget
from data.model.cycle import Step, Visit
from data.model.jobs import Job, WorkshopProblem
from data.model.results import WorkshopResult
from data.model.scenario import Scenario
from workshop.params import WorkshopParams
from workshop.solver import solve_all

_APPROACHES = {"big-m": 2, "big-m-1": 1, "big-m-2": 2}
MODELS = ("cp-sat", *_APPROACHES)


def schedule_workshops(
    scenario: Scenario,
    visits: Iterable[Visit],
    *,
    budget: Budget,
    seed: int = 0,
    hint: Iterable[Step] = (),
    explain: bool = True,
    polish: bool | None = None,
    model: str = "cp-sat",
    params: WorkshopParams | None = None,
) -> WorkshopResult:
    """The steps of every visit, with the fewest movements, or conflicts for each workshop that fails.

    What fits of `hint` is the starting schedule. For `explain` and `polish`, see `schedule_workshop`.
    """
    problems = cyclic_problems(scenario, tuple(visits), tuple(hint))
    if model == "cp-sat":
        return solve_all(problems, budget=budget, seed=seed, explain=explain, polish=polish, params=params)
    from workshop.big_m import solve_with_big_m

    return solve_with_big_m(problems, _APPROACHES[model], budget=budget, seed=seed, explain=explain)


def cyclic_problems(
    scenario: Scenario, visits: tuple[Visit, ...], earlier: tuple[Step, ...] = ()
) -> list[WorkshopProblem]:
    """The problem of each workshop that has visits."""
    jobs: dict[str, list[Job]] = {}
    for v in visits:
        job = Job(v.visit_id, v.fleet, v.start, v.end, scenario.tasks_of(v.activities), v.routes)
        jobs.setdefault(v.workshop, []).append(job)
    return [
        WorkshopProblem(
            scenario.workshop[place],
            tuple(jobs[place]),
            tuple(scenario.closures_at(place)),
            scenario.period,
            tuple(step for step in earlier if step.workshop == place),
        )
        for place in sorted(jobs)
    ]
