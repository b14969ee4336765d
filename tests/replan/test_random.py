"""Random days of trouble on random railways, twice over, through the checker."""

import random

import pytest

from benchmarks.disturbances import bad_day
from data.model.clock import DAY
from data.model.dated import Cancellation
from tests.builders import first_quick
from tests.calendar.random_cycles import random_plan
from tests.replan.depot_days import dated, mended


@pytest.mark.parametrize("seed", first_quick(2, (0, 2, 3, 5)))
def test_every_event_shows_in_a_valid_calendar(seed, tmp_path):
    chance = random.Random(seed)
    plan = dated(random_plan(chance), days=14)
    for day in sorted(chance.sample(range(14), 2)):
        rows = bad_day(plan, day, chance)
        result = mended(plan, rows, tmp_path, now=day * DAY, work=2)
        calendar, legs = result.plan.calendar, plan.calendar.legs
        for row in rows:
            if row["kind"] == "longer_task":
                assert any((w.visit_id, w.task) == (row["visit_id"], row["task"]) for w in calendar.extra_work)
            elif row["kind"] == "cancelled":
                assert Cancellation(row["service_id"], calendar.minute(row["start"])) in calendar.cancellations
            elif row["kind"] == "unit_failed":
                assert (row["unit_id"], calendar.minute(row["end"])) in [(f.unit_id, f.end) for f in calendar.failures]
            elif "service_id" in row:
                key = row["service_id"], calendar.minute(row["start"])
                planned = next(g for g in legs if (g.service_id, g.start) == key)
                departure = key[0], planned.start - planned.late_start
                run = next(g for g in calendar.legs if (g.service_id, g.start - g.late_start) == departure)
                assert run.end >= planned.end + row["minutes"]
        was = {(g.service_id, g.start - g.late_start): g.late_start for g in legs if g.service_id}
        later = [g for g in calendar.legs if g.service_id and g.late_start > was[g.service_id, g.start - g.late_start]]
        assert len(later) == sum(change.service_id is not None for change in result.of_kind("late_departure"))
        assert [change.time for change in result.changes] == sorted(change.time for change in result.changes)
        plan = result.plan
