"""Regularity, and the planner's lists of duties and turns."""

from dataclasses import replace

import pytest

from data.model.clock import day_list
from data.model.scenario import Connection
from pipeline.store.duties import duties
from pipeline.store.turns import regularity, turns
from tests.builders import at, scenario, service
from tests.roster.planning import planned

WEEKDAYS = (1, 2, 3, 4, 5)


def week(*services, **changes):
    timetable = [replace(service(*row), days=days) for days, *row in services]
    return planned(scenario(timetable, period_days=7, activities=(), workshops=(), **changes), work=2)


TWO_UNITS = [
    (WEEKDAYS, "S1", "A", "06:00", "B", "08:00"),
    (WEEKDAYS, "S2", "A", "07:00", "B", "09:00"),
    (WEEKDAYS, "S3", "B", "10:00", "A", "12:00"),
    (WEEKDAYS, "S4", "B", "11:00", "A", "13:00"),
]


def test_a_train_turns_into_the_same_train_every_day_where_that_is_free():
    plan = week(*TWO_UNITS)
    # Joining the two units' days into one cycle may take one exchange.
    assert plan.roster.units == 2 and regularity(plan) >= 14 / 16


def test_regularity_counts_the_trips_that_leave_the_usual_way():
    # On Friday S5 takes the place of S2: of the four repeats of S1 and the three of S2, one is lost.
    plan = week(
        (WEEKDAYS, "S1", "A", "06:00", "B", "08:00"),
        ((1, 2, 3, 4), "S2", "B", "10:00", "A", "12:00"),
        ((5,), "S5", "B", "15:00", "A", "17:00"),
    )
    assert regularity(plan) == round(6 / 7, 4)
    first, second = duties(plan)
    assert (first.days, first.services, first.then) == ((1, 2, 3, 4), ("S1", "S2"), ("Mon-Wed: duty 1", "Thu: duty 2"))
    assert (second.days, second.start, second.end, second.then) == ((5,), at("06:00"), at("17:00"), ("duty 1",))
    assert [(t.outbound, t.days, t.minutes) for t in turns(plan) if t.station == "B"] == [
        ("S2", (1, 2, 3, 4), 120),
        ("S5", (5,), 420),
    ]


@pytest.mark.parametrize(("rules", "tight"), [((), 0), ((Connection("S2", "S3", "required"),), 5)])
def test_a_turn_at_the_bare_minimum_is_made_only_if_it_must_be(rules, tight):
    plan = week(*TWO_UNITS, turn_minutes=60, connections=rules)
    assert sum(len(turn.days) for turn in turns(plan) if turn.minutes == 60) == tight


@pytest.mark.parametrize(
    ("days", "period", "text"),
    [(WEEKDAYS, 7, "Mon-Fri"), ((1, 2, 4, 5, 6), 7, "Mon Tue Thu-Sat"), (range(1, 8), 7, "daily"), ((3,), 14, "day 3")],
)
def test_days_are_listed_as_a_planner_writes_them(days, period, text):
    assert day_list(days, period) == text
