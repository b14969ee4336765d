"""Each rule of the station, on either side of its limit."""

from dataclasses import replace

from data.budget import Budget
from data.checker import check_station
from data.model.clock import DAY
from data.model.cycle import Leg, Rotation
from data.model.results import StationResult, Status
from data.model.scenario import Closure, Station
from station import schedule_stations
from tests.builders import at, scenario
from tests.station.terminus import legs_for, solve, terminus

NIGHT = [(at("20:00"), at("06:00", 2)), (at("21:00"), at("07:00", 2))]


def test_a_station_without_a_limit_has_no_stays():
    assert schedule_stations(scenario(), legs_for(NIGHT), budget=Budget(0)) == StationResult(Status.OPTIMAL)


def test_enough_platforms_need_no_movement():
    result = solve(terminus(2, 0), NIGHT)
    assert (result.status, result.moves, {stay.track for stay in result.stays}) == (Status.OPTIMAL, 0, {1, 2})


def test_one_unit_sleeps_on_the_siding():
    result = solve(terminus(1, 1), [NIGHT[0], (at("21:00"), at("05:00", 2))])
    assert (result.status, result.moves) == (Status.OPTIMAL, 2)
    assert [(s.start, s.end) for s in result.stays if s.area == "siding"] == [(at("20:05"), at("05:55", 2))]


def test_units_that_leave_in_the_order_they_came_both_use_the_siding():
    assert solve(terminus(1, 1), NIGHT).moves == 4


def test_no_siding_is_a_conflict_with_its_mend():
    (conflict,) = solve(terminus(1, 0), NIGHT).conflicts
    assert (conflict.areas, conflict.members) == (("platform", "siding"), ("main:0", "main:2"))
    assert (conflict.start, conflict.end) == (at("21:00"), at("06:00", 2))
    assert conflict.cause == (
        "B platforms and sidings, 21:00 to 06:00: 2 units need a track, 1 track is open (in0 to out0, in1 to out1)"
    )
    assert conflict.mend == "Give B 1 more siding."


def test_passengers_need_their_platform_minutes():
    stands = [(600, 700), (610, 650)]
    assert solve(terminus(1, None, 10), stands).status == Status.OPTIMAL
    (conflict,) = solve(terminus(1, None, 13), stands).conflicts
    assert (conflict.areas, conflict.start, conflict.end) == (("platform",), 610, 613)
    assert conflict.mend == "Give B 1 more platform, or cut its platform_minutes from 13 to 10."


def test_an_empty_run_needs_no_platform():
    assert solve(terminus(0, 1), [(600, 700, "empty", "empty")]).moves == 0
    assert solve(terminus(0, 1), [(600, 700, "empty", "service")]).status == Status.INFEASIBLE
    assert solve(terminus(1, 1), [(600, 700, "empty", "service"), (600, 650)]).moves == 1


def test_a_track_is_free_in_the_minute_that_a_unit_leaves():
    assert solve(terminus(1, 0), [(600, 700), (700, 600 + DAY)]).moves == 0
    assert solve(terminus(1, 0), [(600, 700), (700, 601 + DAY)]).status == Status.INFEASIBLE


def test_a_closure_takes_its_tracks():
    works = Closure("B", "platform", 1, at("23:00"), at("02:00", 2))
    assert solve(terminus(2, 1, closures=[works]), NIGHT).moves == 2
    (conflict,) = solve(terminus(2, 0, closures=[works]), NIGHT).conflicts
    assert (conflict.start, conflict.end) == (works.start, works.end)
    assert conflict.mend == "Give B 1 more siding, or lift its platform closure of 23:00 to 02:00."


def test_a_stand_longer_than_the_period_meets_itself():
    assert [stay.track for stay in solve(terminus(1, 0), [(600, 600 + DAY)]).stays] == [1]
    assert [stay.track for stay in solve(terminus(2, 0), [(600, 601 + DAY)]).stays] == [None]
    assert solve(terminus(1, 1), [(600, 700 + DAY)]).moves == 2
    (conflict,) = solve(terminus(1, 0), [(600, 700 + DAY)]).conflicts
    assert conflict.members == ("main:0",)


def test_a_stand_of_no_length_holds_no_track():
    assert solve(terminus(1, 0, turn_minutes=0), [(600, 700), (650, 650)]).moves == 0
    assert solve(terminus(0, 0, turn_minutes=0), [(650, 650)]).moves == 0


def test_the_last_stand_runs_on_to_the_next_lap():
    given = terminus(1, 0)
    legs = [Leg("main", 0, "service", "B", "A", 360, 420, 1), Leg("main", 1, "service", "A", "B", 480, 540, 1)]
    stays = schedule_stations(given, legs, budget=Budget(60)).stays
    assert [(stay.start, stay.end) for stay in stays] == [(540, 360 + DAY)]
    assert check_station(given, legs, stays) == []
    assert (
        schedule_stations(given, legs, budget=Budget(60), rotations=[Rotation("main", 1, 2)]).status
        == Status.INFEASIBLE
    )


def test_every_station_that_fails_is_named():
    given = replace(terminus(1, 0), stations=(Station("A", platforms=0), Station("B", platforms=1, sidings=0)))
    result = schedule_stations(given, legs_for(NIGHT), budget=Budget(0), explain=False)
    assert {conflict.place for conflict in result.conflicts} == {"A", "B"}


def test_a_spent_budget_still_gives_a_valid_answer():
    assert solve(terminus(1, 1), NIGHT, seconds=0).moves == 4
