"""Each rule with a case that just fits, and its twin that just does not. Both models must tell them apart."""

from dataclasses import replace

import pytest

from data.model.results import Status
from data.model.scenario import Activity, Area, Closure, Route
from tests.builders import at, depot
from tests.workshop.instances import scheduled, visit, workshop_scenario


@pytest.fixture(params=["cp-sat", "big-m"])
def moves(request):
    """The proven fewest movements, or None where it is proven that nothing fits."""

    def solve(scenario, *visits):
        result = scheduled(scenario, visits, model=request.param)
        assert result.status in (Status.OPTIMAL, Status.INFEASIBLE)
        return result.moves if result.status.solved else None

    return solve


def line(*areas, move=10):
    """A workshop with one route through these areas."""
    return depot(areas=areas, routes=(Route("through", tuple(area.id for area in areas)),), move_minutes=move)


SHED, WASH = Area("shed", 1, ("inspection",)), Area("wash", 1, ("washing",))
BOTH = {"inspection": 480, "washing": 30}
ONE_SHED = workshop_scenario(depot(sheds=1))


def test_the_window_holds_the_work(moves):
    assert moves(ONE_SHED, visit("V", "01:00", "09:00")) == 0
    assert moves(ONE_SHED, visit("V", "01:00", "08:59")) is None


def test_a_step_lasts_its_task_and_its_movements(moves):
    scenario = workshop_scenario(line(SHED, WASH), BOTH)
    assert moves(scenario, visit("V", "00:00", "08:40")) == 1
    assert moves(scenario, visit("V", "00:00", "08:39")) is None


def test_tasks_of_one_step_run_side_by_side(moves):
    both = Area("shed", 1, ("inspection", "washing"))
    assert moves(workshop_scenario(line(both), BOTH), visit("V", "00:00", "08:00")) == 0
    assert moves(workshop_scenario(line(SHED, WASH, move=0), BOTH), visit("V", "00:00", "08:00")) is None


def test_a_task_is_not_split_over_two_steps(moves):
    scenario = workshop_scenario(line(SHED, replace(SHED, id="annex"), move=0))

    def shed_closes(time):
        return replace(scenario, closures=(Closure("W", "shed", 1, at(time), at("12:00")),))

    assert moves(shed_closes("08:00"), visit("V", "00:00", "09:00")) == 1
    late_annex = Closure("W", "annex", 1, 0, at("04:00"))
    split = shed_closes("07:59")
    assert moves(replace(split, closures=(*split.closures, late_annex)), visit("V", "00:00", "09:00")) is None


def test_a_task_that_two_activities_share_takes_the_longer_time_once(moves):
    activities = (Activity("I", {"inspection": 480}), Activity("II", {"inspection": 600}, expiry_km=1))
    scenario = replace(ONE_SHED, activities=activities)
    assert moves(scenario, visit("V", "00:00", "10:00", ("I", "II"))) == 0
    assert moves(scenario, visit("V", "00:00", "09:59", ("I", "II"))) is None


def test_units_that_abut_share_a_track(moves):
    first = visit("V1", "00:00", "08:00")
    assert moves(ONE_SHED, first, visit("V2", "08:00", "16:00")) == 0
    assert moves(ONE_SHED, first, visit("V2", "07:59", "15:59")) is None


def test_a_movement_holds_both_tracks(moves):
    first = visit("V1", "00:00", "08:00")
    assert moves(ONE_SHED, first, visit("V2", "07:00", "16:10")) == 1
    assert moves(ONE_SHED, first, visit("V2", "07:00", "16:09")) is None


def test_a_waiting_unit_needs_a_track(moves):
    visits = visit("V1", "00:00", "08:00"), visit("V2", "07:00", "17:00")
    assert moves(workshop_scenario(depot(sheds=1, yard=1)), *visits) == 1
    closed = (Closure("W", "yard", 1, at("07:30"), at("07:31")),)
    assert moves(workshop_scenario(depot(sheds=1, yard=1), closures=closed), *visits) is None


def test_a_visit_takes_only_the_routes_allowed_to_it(moves):
    first = visit("V1", "00:00", "08:00")
    assert moves(ONE_SHED, first, visit("V2", "07:00", "18:00", routes=["wait-both"])) == 2
    assert moves(ONE_SHED, first, visit("V2", "07:00", "18:00", routes=["wait-after"])) is None


def test_units_meet_across_the_period_end(moves):
    night = visit("V1", "20:00", "28:00")
    assert moves(ONE_SHED, night, visit("V2", "04:00", "12:00")) == 0
    assert moves(ONE_SHED, night, visit("V2", "03:59", "11:59")) is None
    assert moves(replace(ONE_SHED, period_days=2), night, visit("V2", "03:59", "11:59")) == 0


def test_a_visit_longer_than_the_period_meets_itself(moves):
    long = visit("V", "06:00", "30:01", routes=["shed-only"])
    assert moves(workshop_scenario(depot(sheds=2)), long) == 0
    assert moves(ONE_SHED, long) is None


def test_closures_take_tracks(moves):
    def closed(tracks, start):
        return workshop_scenario(closures=(Closure("W", "shed", tracks, at(start), at("25:00")),))

    work = visit("V", "01:00", "09:00")
    assert moves(closed(2, "09:00"), work) == 0
    assert moves(closed(1, "08:59"), work) == 0
    assert moves(closed(2, "08:59"), work) is None


def test_closures_that_overlap_close_no_more_than_all_tracks(moves):
    closures = (Closure("W", "yard", 6, 0, 600), Closure("W", "yard", 6, 300, 420))
    visits = visit("V1", "03:00", "11:00"), visit("V2", "10:00", "20:00")
    assert moves(replace(ONE_SHED, closures=closures), *visits) == 1


def test_fleets_share_the_tracks(moves):
    visits = visit("V1", "00:00", "08:00", fleet="red"), visit("V2", "00:00", "08:00", fleet="blue")
    assert moves(workshop_scenario(depot(sheds=2)), *visits) == 0
    assert moves(ONE_SHED, *visits) is None


def test_an_area_may_be_closed_to_a_fleet(moves):
    scenario = workshop_scenario(line(replace(SHED, fleets=("red",))))
    assert moves(scenario, visit("V", "00:00", "08:00", fleet="red")) == 0
    assert moves(scenario, visit("V", "00:00", "08:00", fleet="blue")) is None


def test_two_units_swap_tracks_only_if_movements_take_no_time(moves):
    routes = (Route("there", ("shed", "wash")), Route("back", ("wash", "shed")))
    visits = visit("V1", "00:00", "05:00"), visit("V2", "00:00", "05:00")
    for move, expected in (0, 2), (1, None):
        workshop = depot(areas=(SHED, WASH), routes=routes, move_minutes=move)
        assert moves(workshop_scenario(workshop, {"inspection": 60, "washing": 60}), *visits) == expected


def test_a_step_of_no_length_holds_no_track(moves):
    closed = (Closure("W", "yard", 1, 0, 1440),)
    for move, expected in (0, 1), (1, None):
        scenario = workshop_scenario(line(Area("yard", 1), SHED, move=move), closures=closed)
        assert moves(scenario, visit("V", "01:00", "10:00")) == expected
