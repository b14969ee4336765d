from dataclasses import replace

import pytest

from data.model.results import Status
from pipeline.store.summary import summarise
from pipeline.store.wording import figure_rows, headline
from tests.checker.paper_plan import PLAN
from tests.report.plans import DATED, WINDOWED


def summary(plan, **bounds):
    return summarise(replace(plan, status=Status.OPTIMAL, bounds=replace(plan.bounds, **bounds)), "plan", ())


@pytest.mark.parametrize(
    ("bounds", "said"),
    [
        ({"main": 3}, "test: 3 units in all, and no fewer can last the long run (proven)"),
        ({"main": 2}, "test: 3 units in all (bound 2)"),
        ({"main": 4}, "test: 3 units in all, too few for the long run (bound 4)"),
        ({}, "test: 3 units in all"),
    ],
)
def test_the_whole_fleet_is_proven_only_at_its_bound(bounds, said):
    assert headline(summary(DATED, fleet_long_run_units=bounds)) == said


def test_with_no_calendar_the_cycle_leads():
    assert headline(summary(PLAN)) == "test: optimal (proven)"
    assert figure_rows(summary(PLAN))[0] == ("Units in the cycle", "2 (bound 2)")


def test_the_cycles_bounds_say_that_they_leave_long_windows_out():
    rows = figure_rows(summary(WINDOWED, units=1))
    assert rows[:2] == [("Total fleet", "3 (bound 2)"), ("Units in the cycle", "2 (bound 1 without long windows)")]
    assert [dict(rows)[label] for label in ("Empty km", "Workshop visits", "Long windows")] == [
        "12 (bound 6 without long windows)",
        "2 (bound 2)",
        "1",
    ]
    plain = dict(figure_rows(summary(DATED, units=1)))
    assert plain["Units in the cycle"] == "2 (bound 1)" and "Long windows" not in plain
