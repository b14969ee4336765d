"""Finding a dated visit its tracks."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from data.model.plan import Options
from data.model.scenario import Area, Closure, Route
from data.rules.time_axis import Dates
from roster.dated.ledger import Ledger
from station.dated import DatedStations
from tests.builders import depot, scenario
from tests.calendar.shuttles import with_lathe
from workshop.dated import DatedWorkshops


def ledger_of(workshop, *closures):
    closed = tuple(Closure("W", *closure) for closure in closures)
    built = scenario(workshops=(workshop,), closures=closed, period_days=7)
    dates = Dates.chosen(built, Options(start=date(2030, 1, 7)), None)
    return Ledger(DatedWorkshops(built, dates, -100, 5000), DatedStations(built, dates, -100, 5000))


def inserted(ledger, latest, id="V", **tasks):
    return tuple(ledger.workshops.insert(id, "W", "main", tasks, (0, 0), (0, latest)))


def spans(steps):
    return [(step.area, step.start, step.end) for step in steps]


def test_a_unit_waits_in_the_yard_until_the_shed_has_a_gap_long_enough():
    ledger = ledger_of(depot(sheds=1), ("shed", 1, 0, 100), ("shed", 1, 300, 400))
    assert spans(inserted(ledger, 610, inspection=200)) == [("yard", 0, 410), ("shed", 400, 610)]
    assert inserted(ledger, 609, inspection=200) == ()
    assert ledger.workshops.soonest_end("W", "inspection", 200, np.array([0, 101])).tolist() == [300, 600]


def test_it_waits_for_the_lathe():
    ledger = ledger_of(with_lathe(depot()), ("lathe", 1, 0, 1000))
    assert spans(inserted(ledger, 4000, inspection=100, truing=50))[2] == ("lathe", 1000, 1070)


@pytest.mark.parametrize(("tracks", "fits"), [(1, False), (2, True)])
def test_a_movement_within_one_area_takes_two_tracks(tracks, fits):
    workshop = depot(areas=(Area("yard", tracks),), routes=(Route("shunt", ("yard", "yard")),))
    assert bool(inserted(ledger_of(workshop), 100)) == fits


def test_held_tracks_are_free_again_once_that_is_undone():
    ledger = ledger_of(depot(sheds=1, yard=0))
    ledger.put("first", steps := inserted(ledger, 300, "first", inspection=200))
    mark = ledger.mark
    assert inserted(ledger, 300, inspection=200) == ()
    ledger.put("first", tuple(replace(step, start=step.start + 200, end=step.end + 200) for step in steps))
    assert spans(inserted(ledger, 300, inspection=200)) == [("shed", 0, 200)]
    ledger.undo(mark)
    assert (ledger.held, inserted(ledger, 300, inspection=200)) == ({"first": steps}, ())
