"""Finding dated visits their tracks: alone in the gaps that there are, and together by CP-SAT."""

import random
from datetime import datetime

import pytest
from roster.dated.calendar.numbering import number_tracks
from roster.dated.calendar.refit import Refitter
from roster.dated.calendar.room import Room
from roster.dated.calendar.way import OPEN

from data.model.cycle import Step
from data.model.scenario import Activity, Area, Closure, DatedClosure, Route
from data.rules.routes import modes
from tests.builders import depot
from tests.calendar.random_cycles import random_plan
from tests.calendar.shuttles import cycle, dated, with_lathe


def room_and_ways(workshop, closures=(), **tasks):
    room = Room(workshop, -100, 5000)
    room.close(Closure(workshop.id, *closure) for closure in closures)
    return room, modes(workshop, "main", tasks)


def test_a_unit_waits_in_the_yard_until_the_shed_has_a_gap_long_enough():
    room, ways = room_and_ways(depot(sheds=1), [("shed", 1, 0, 100), ("shed", 1, 300, 400)], inspection=200)
    assert list(room.best(ways, 0, 610).spans()) == [("yard", 0, 410), ("shed", 400, 610)]
    assert room.best(ways, 0, 609) is None


def test_it_waits_for_the_lathe_before_the_shed_and_not_in_it():
    room, ways = room_and_ways(with_lathe(depot()), [("lathe", 1, 0, 1000)], inspection=100, truing=50)
    assert room.best(ways, 0, OPEN).starts == (0, 890, 1000, 1060)


@pytest.mark.parametrize(("tracks", "fits"), [(1, False), (2, True)])
def test_a_movement_within_one_area_takes_two_tracks(tracks, fits):
    workshop = depot(areas=(Area("yard", tracks),), routes=(Route("shunt", ("yard", "yard")),))
    room, ways = room_and_ways(workshop)
    assert (room.best(ways, 0, 100) is not None) == fits


def test_a_claim_pushes_out_pencilled_visits_and_can_be_undone():
    room, ways = room_and_ways(depot(sheds=1, yard=0), inspection=200)
    room.put("pencilled", pencilled := room.best(ways, 0, 300), firm=False)
    assert room.best(ways, 100, 400) is None
    room.claim("firm", room.best(ways, 100, 400, pushing=True))
    assert (list(room.firm), room.pencilled) == (["firm"], {})
    room.undo(1)
    assert (room.firm, room.pencilled) == ({}, {"pencilled": pencilled})
    assert list(room.taken(0, 500)) == [("shed", 1, 0, 300)]


def test_a_step_keeps_the_track_that_it_names():
    steps = [Step(id, "W", "r", 0, "shed", track, start, 20, ()) for id, track, start in [("a", 3, -5), ("b", None, 0)]]
    assert [step.track for step in number_tracks(steps)] == [3, 1]


def test_cp_sat_reorders_a_night_and_so_saves_a_reserve(monkeypatch):
    """A closure leaves gaps of 6 h and of 3 h. The unit with 2 h of work comes first, and takes the long one."""
    activities = [Activity(fleet, {"inspection": m}, fleets=(fleet,)) for fleet, m in [("a", 120), ("b", 330)]]
    plan = cycle(1, activities, fleets=("a", "b"), workshops=(depot(sheds=2),))
    closures = (
        DatedClosure("W", "shed", 1, datetime(2030, 1, 8, 12), datetime(2030, 1, 9, 12)),
        DatedClosure("W", "shed", 1, datetime(2030, 1, 9, 1, 30), datetime(2030, 1, 9, 2, 30)),
    )
    assert dated(plan, days=4, dated_closures=closures).calendar.reserve_units == {"a": 0, "b": 0}
    monkeypatch.setattr(Refitter, "make_way", lambda *_: False)
    assert dated(plan, days=4, dated_closures=closures).calendar.reserve_units == {"a": 0, "b": 1}


def test_cp_sat_saves_movements_in_a_tight_shed(monkeypatch):
    plan = random_plan(random.Random(3), sheds=2)
    polished = dated(plan, days=20).calendar
    monkeypatch.setattr(Refitter, "save_movements", lambda *_: None)
    rough = dated(plan, days=20).calendar
    assert polished.legs == rough.legs
    assert len(polished.steps) < len(rough.steps)
