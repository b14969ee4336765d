"""How a calendar keeps to its time. The clock here counts exchanges, so nothing depends on the machine."""

from dataclasses import replace

import pytest

from data.budget import Budget
from data.checker import check_plan
from data.model.plan import Options
from data.model.results import Status
from pipeline.stages import make_calendar
from roster.dated.exchange import Exchange
from tests.calendar.shuttles import HEAVY, MONDAY, ROUTINE, cycle


@pytest.fixture
def exchanges(monkeypatch):
    """The minutes at which a whole fleet has exchanged duties."""
    minutes, run = [], Exchange.run

    def counted(self, *arguments):
        minutes.extend([self.estimates.minute] * (len(self.units) > 1))
        run(self, *arguments)

    monkeypatch.setattr(Exchange, "run", counted)
    return minutes


def planned(exchanges, seconds, time_limit):
    plan = replace(
        cycle(activities=(*ROUTINE, replace(HEAVY, expiry_km=45_000))), options=Options(time_limit, start=MONDAY)
    )
    result = make_calendar(plan, budget=Budget(seconds, clock=lambda: len(exchanges)))
    return replace(plan, calendar=result.calendar), result


def test_a_sweep_that_runs_out_of_time_ends_within_a_tenth_of_the_limit(exchanges):
    _, result = planned(exchanges, 20, 20)
    assert result.status is Status.NOT_FOUND
    assert result.causes[0].startswith("Time ran out")
    assert 20 <= len(exchanges) <= 22


def test_with_no_time_limit_the_outlook_takes_fewer_exchanges_for_the_same_fleet(exchanges):
    fleets, counts = [], []
    for time_limit in (60, None):
        exchanges.clear()
        plan, _ = planned(exchanges, 10_000, time_limit)
        assert check_plan(plan) == []
        fleets.append(plan.calendar.total_units)
        counts.append(sum(minute > plan.calendar.horizon for minute in exchanges))
    assert fleets == [3, 3]
    assert counts[1] < counts[0]
