"""Random railways through the checker. Their yards are roomy, so each must have a calendar."""

import random
from dataclasses import replace
from datetime import timedelta

import pytest

from data.checker import check_plan
from tests.builders import first_quick
from tests.calendar.joining import joined
from tests.calendar.random_cycles import random_plan
from tests.calendar.shuttles import MONDAY, closed, dated


@pytest.mark.parametrize("seed", first_quick(2, range(8)))
def test_a_random_calendar_and_its_sequel_pass_as_one(seed):
    chance = random.Random(seed)
    plan = random_plan(chance, chance.choice([2, 3, 30])) or random_plan(chance)
    start, days = MONDAY + timedelta(days=chance.randrange(7)), chance.randint(1, 30)
    closures = (closed(chance.choice(["shed", "lathe"]), 2, chance.randint(8, 30), 2),)
    first = dated(plan, days, start, work=1, dated_closures=closures)
    second = dated(first, chance.randint(1, 30), start + timedelta(days=chance.randint(0, days)), earlier=first, work=1)
    both = replace(first, calendar=joined(first.scenario, first.calendar, second.calendar))
    assert not (faults := check_plan(both)), faults[:3]
