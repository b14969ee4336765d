"""The packaged example is what it says it is."""

from data.budget import Budget
from data.example import FOLDER
from data.io.reading import read_scenario
from data.model.plan import Options
from data.rules.routes import modes
from pipeline.loop import make_plan

EXAMPLE = read_scenario(FOLDER)


def test_it_is_an_invented_week_of_two_fleets():
    assert (EXAMPLE.period_days, len(EXAMPLE.fleets)) == (7, 2)
    assert len(EXAMPLE.trips) >= 400
    assert "invented" in EXAMPLE.name
    assert "invented" in EXAMPLE.assumptions[0]


def test_each_level_has_a_route_and_the_hours_of_the_paper():
    hours = {}
    for activity in EXAMPLE.activities:
        tasks = EXAMPLE.tasks_of(EXAMPLE.completed("ETR500", [activity.id]))
        work = {task: minutes for task, minutes in tasks.items() if task not in ("washing", "cleaning")}
        assert modes(EXAMPLE.workshops[0], "ETR500", tasks)
        ways = modes(EXAMPLE.workshops[0], "ETR500", work)
        hours[activity.id] = min(way.window - way.moves * way.move_minutes for way in ways) / 60
    assert hours == {"I": 8, "II": 8, "III": 8, "IV": 24, "V": 72, "VI": 108}


def test_it_is_tight_enough_for_feedback():
    plan = make_plan(EXAMPLE, Options(work_limit=1, days=0), Budget(1, repeatable=True))
    assert plan.status.solved
    assert {row.source for row in plan.feedback} & {"workshop", "station"}
