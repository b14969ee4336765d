"""When a run with no time limit takes its search to have stopped improving."""

from dataclasses import replace

import pytest

from data.budget import Budget
from data.io.reading import read_scenario
from data.model.plan import Options
from pipeline.loop import Stages, make_plan
from roster.flow.bounds import LowerBounds
from roster.stage import solve_roster
from tests.builders import CASES


@pytest.mark.parametrize(
    ("units_above", "share_proven", "expected"),
    [(0, 0.95, [2]), (0, 0.5, [2, 4, 8]), (0, 0, [2]), (1, 0.5, [2])],
    ids=["near the bound", "far from it", "no bound", "a unit more for long windows"],
)
def test_a_fruitless_spell_is_followed_by_longer_ones_only_if_the_bound_leaves_room(
    units_above, share_proven, expected
):
    found, spells = [], []

    def stuck(scenario, request, *, budget):
        if request.improve:
            spells.append(budget.seconds)
        else:
            found.append(solve_roster(scenario, request, budget=budget))
        units, km = found[-1].roster.units, found[-1].roster.km("empty")
        bounds = LowerBounds(units - units_above, empty_km={units: km * share_proven}, aim={"main": units})
        return replace(found[-1], bounds=bounds, settled=False)

    scenario = read_scenario(CASES / "one-siding")
    plan = make_plan(
        scenario, Options(days=0, time_limit=None), Budget(60, repeatable=True), stages=Stages(roster=stuck)
    )
    assert plan.roster.km("empty") > 0
    assert spells == expected
