"""Small invented railways on which features meet, through the command line."""

from itertools import pairwise
from pathlib import Path

import pytest

from data.model.clock import DAY
from pipeline.store import read_plan
from railroster.cli import run

CASES = Path(__file__).parent / "cases"


def calendar_of(case, out, *flags, start="2030-01-07", days=14, work=2):
    dates = "--start", start, "--days", str(days), "--work-limit", str(work)
    assert run(["plan", str(CASES / case), *dates, *flags, "--out", str(out)]) == 0
    assert run(["verify", str(out)]) == 0
    return read_plan(out).calendar


def test_an_activity_may_be_for_one_fleet_only(tmp_path):
    calendar = calendar_of("two-fleets-crash", tmp_path, start="2030-01-09", work=1)
    assert len({position.fleet for position in calendar.positions}) == 2


def test_a_required_connection_holds_while_units_take_turns_at_heavy_work(tmp_path):
    calendar = calendar_of("required-on-dates", tmp_path)
    services = sorted((leg for leg in calendar.legs if leg.service_id), key=lambda leg: leg.start)
    assert {a.unit_id == b.unit_id for a, b in pairwise(services) if a.service_id == "S2"} == {True}


def test_a_spare_unit_stands_where_it_may_stay_the_night(tmp_path):
    calendar = calendar_of("spare-overnight", tmp_path)
    for position in calendar.positions:
        legs = [leg for leg in calendar.legs if leg.unit_id == position.unit_id]
        for night in range(DAY + 180, 14 * DAY, DAY):
            if not any(leg.start <= night <= leg.end + 15 for leg in legs):
                assert [position.place, *(leg.destination for leg in legs if leg.end <= night)][-1] == "B"


@pytest.mark.parametrize(("work", "seed"), [pytest.param(2, 0, marks=pytest.mark.slow), (1, 1)])
def test_a_small_railway_is_planned_with_any_limit_and_seed(work, seed, tmp_path):
    assert calendar_of("small-railway", tmp_path, "--seed", str(seed), days=28, work=work).days == 28


def test_spare_units_carry_a_changed_timetable_on(tmp_path):
    earlier = CASES / "carry-on-spares" / "earlier"
    calendar = calendar_of("carry-on-spares/changed", tmp_path, "--from-plan", str(earlier), start="2030-01-14")
    assert calendar.carried_counters
    assert calendar.total_units == read_plan(earlier).calendar.total_units
