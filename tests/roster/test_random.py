"""Seeded scenarios against exhaustive search and through the checker."""

import pytest

from data.checker import check_plan
from data.model.results import Status
from tests.builders import first_quick
from tests.roster.exhaustive import best_plan
from tests.roster.planning import figures, planned
from tests.roster.random_scenarios import mixed, tiny


@pytest.mark.parametrize("seed", first_quick(10, range(30)))
def test_a_tiny_plan_is_the_best_and_no_bound_passes_it(seed):
    best, plan = best_plan(tiny(seed), most_units=12), planned(tiny(seed), work=4)
    if best is None:
        assert plan.status is Status.INFEASIBLE
        return
    assert figures(plan) == best
    assert plan.bounds.units <= best[0] and plan.bounds.empty_km <= best[1] and plan.bounds.visits <= best[2]


@pytest.mark.parametrize("seed", first_quick(6, range(16)))
def test_a_mix_of_all_rules_gives_a_plan_that_the_checker_passes(seed):
    plan = planned(mixed(seed), work=1)
    assert plan.status.solved
    assert check_plan(plan) == []
