from collections import Counter
from dataclasses import replace
from random import Random

from data.budget import Budget
from data.model.results import Status
from tests.workshop.instances import exhaustive, scheduled, tiny_instance
from workshop.alternatives import ENOUGH_SLACK
from workshop.counting import shortages
from workshop.model.solves import any_schedule
from workshop.relaxation import relax
from workshop.stage import cyclic_problems
from workshop.subproblem import Subproblem


def answer(result):
    return (result.moves, result.moves_bound) if result.status == Status.OPTIMAL else result.status


def test_the_stage_finds_the_fewest_movements_and_then_the_most_slack():
    seen = Counter()
    for seed in range(120):
        scenario, visits = tiny_instance(seed)
        best = exhaustive(scenario, visits)
        result = scheduled(scenario, visits, polish=False)
        assert answer(result) == ((best[0], best[0]) if best else Status.INFEASIBLE), seed
        seen[bool(best)] += 1
        if best and seed % 3 == 0:
            (problem,) = cyclic_problems(scenario, visits, result.steps)
            result = scheduled(scenario, visits, hint=result.steps, polish=True, repeatable=True)
            placements = Subproblem.whole(replace(problem, earlier=result.steps)).earlier_schedule().values()
            assert (result.moves, sum(min(p.slack, ENOUGH_SLACK) for p in placements)) == best, seed
    assert min(seen[True], seen[False]) >= 10


def test_each_kind_of_proof_is_sound_by_itself():
    """The stage stops at the first that works, so its answers alone leave the later ones little tried."""
    proofs = Counter()
    for seed in range(120, 240):
        scenario, visits = tiny_instance(seed)
        sub = Subproblem.whole(*cyclic_problems(scenario, visits))
        if not all(sub.alternatives.values()) or not sub.contested:
            continue
        best = exhaustive(scenario, visits)
        found = any_schedule(sub, {}, Budget(120), 0)
        assert found.status.solved == bool(best), seed
        proofs.update(counting=bool(shortages(sub)))
        if best:
            assert not shortages(sub), seed
            bound = relax(sub, found.schedule, Budget(120)).bound
            assert bound <= best[0], seed
            proofs.update(bound=bound > sum(alternatives[0].mode.moves for alternatives in sub.alternatives.values()))
    assert min(proofs["counting"], proofs["bound"]) >= 2


def test_big_m_agrees_with_cp_sat_on_feasibility_and_the_optimum():
    seen = Counter()
    for seed in range(24):
        scenario, visits = tiny_instance(seed)
        chance = Random(seed)
        # Off the grid, and no longer than the period, where big-M takes minutes to prove that nothing fits.
        visits = [replace(v, end=min(v.end, v.start + 900) - chance.randrange(50)) for v in visits[:3]]
        visits = (
            [replace(v, start=v.start % 240, end=v.start % 240 + v.end - v.start) for v in visits]
            if seed % 3
            else visits
        )
        expected = answer(scheduled(scenario, visits))
        assert answer(scheduled(scenario, visits, model=f"big-m-{1 + seed % 2}")) == expected, seed
        seen[expected == Status.INFEASIBLE] += 1
    assert min(seen[True], seen[False]) >= 2
