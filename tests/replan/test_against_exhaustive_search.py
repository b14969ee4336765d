"""Set REPLAN_SEEDS to try more than a few."""

import os
import random

import pytest

from tests.replan.depot_days import events_of, mended
from tests.replan.exhaustive import least_lateness, tiny_plan, tiny_trouble


@pytest.mark.parametrize("seed", range(int(os.environ.get("REPLAN_SEEDS", 22))))
def test_the_minutes_late_are_the_fewest_possible(seed, tmp_path):
    chance = random.Random(seed)
    plan = tiny_plan(chance)
    rows = tiny_trouble(plan, chance)
    assert mended(plan, rows, tmp_path).late_minutes == least_lateness(plan, *events_of(plan, rows, tmp_path))
