import re
from dataclasses import replace

from data.model.results import Status
from data.model.scenario import Area, Closure, Route
from tests.builders import at, depot
from tests.workshop.instances import exhaustive, scheduled, tiny_instance, visit, workshop_scenario

WEEK = workshop_scenario(depot(sheds=3), period_days=7)
ONE_SHED = workshop_scenario(depot(sheds=1))


def night(count, workshop="W"):
    return [visit(f"{workshop}{index}", "44:00", "54:30", workshop=workshop) for index in range(count)]


def explained(scenario, visits):
    # A repeatable budget does not run down on a busy machine.
    return scheduled(scenario, visits, explain=True, repeatable=True).conflicts


def test_counting_speaks_in_hours():
    (conflict,) = scheduled(WEEK, [visit(f"V{i}", "44:00", "68:00") for i in range(10)]).conflicts
    assert conflict.cause == "W shed, Tue 20:00 to Wed 20:00: 10 visits need 81 h 40 min, its 3 tracks offer 72 h"
    assert (conflict.areas, conflict.start, conflict.end, conflict.proven) == (
        ("shed",),
        at("44:00"),
        at("68:00"),
        True,
    )


def test_every_workshop_that_fails_has_a_conflict():
    scenario = replace(WEEK, workshops=tuple(depot(id, sheds=3) for id in "WXY"))
    result = scheduled(scenario, night(4) + night(3, "X") + night(5, "Y"))
    assert result.status == Status.INFEASIBLE
    assert sorted(conflict.place for conflict in result.conflicts) == ["W", "Y"]


def test_each_area_that_is_short_is_named_and_no_other():
    def short(sheds, washes):
        areas = (Area("shed", sheds, ("inspection",)), Area("wash", washes, ("washing",)), Area("yard", 9))
        workshop = depot(areas=areas, routes=(Route("all", ("yard", "shed", "wash", "yard")),))
        scenario = workshop_scenario(workshop, {"inspection": 240, "washing": 240})
        visits = [visit(f"V{i}", "00:00", "10:00") for i in range(3)]
        return {area for conflict in scheduled(scenario, visits).conflicts for area in conflict.areas}

    assert [short(1, 3), short(3, 1), short(1, 1)] == [{"shed"}, {"wash"}, {"shed", "wash"}]


def test_a_time_out_is_not_a_proof():
    # Served in order of arrival, V1 takes the shed that V2 cannot wait for.
    visits = visit("V1", "00:00", "20:00"), visit("V2", "01:00", "09:00")
    result = scheduled(ONE_SHED, visits, seconds=0)
    assert result.status == Status.NOT_FOUND
    assert [(conflict.proven, conflict.areas) for conflict in result.conflicts] == [(False, ("shed",))]
    assert scheduled(ONE_SHED, visits).moves == 1


def test_a_window_too_short_for_its_own_work():
    (conflict,) = explained(ONE_SHED, [visit("V", "01:00", "08:15")])
    assert conflict.cause == "W, 01:00 to 08:15: visit V needs 8 h, its window is 7 h 15 min"
    assert conflict.mend == "Make the window of V 45 min longer."


def test_a_task_that_no_route_offers():
    (conflict,) = explained(workshop_scenario(tasks={"painting": 60}), [visit("V", "01:00", "08:00")])
    assert "has no route" in conflict.cause and "painting" in conflict.cause


def test_an_explanation_leaves_out_bystanders_and_gives_both_mends():
    visits = visit("A", "00:00", "08:00"), visit("B", "07:00", "15:30"), visit("far", "15:00", "47:00")
    (conflict,) = explained(replace(ONE_SHED, period_days=7), visits)
    assert (conflict.members, conflict.areas) == (("A", "B"), ("shed",))
    assert re.fullmatch(r"Add 1 track to shed, or (end B 40 min later|start A 40 min earlier)\.", conflict.mend)


def test_a_closure_is_named_as_the_reason():
    scenario = replace(ONE_SHED, closures=(Closure("W", "shed", 1, at("02:00"), at("04:00")),))
    (conflict,) = explained(scenario, [visit("V", "01:00", "09:00")])
    assert "less closures" in conflict.cause


def with_tracks(scenario, extra):
    areas = tuple(replace(area, tracks=area.tracks + extra.get(area.id, 0)) for area in scenario.workshops[0].areas)
    return replace(scenario, workshops=(replace(scenario.workshops[0], areas=areas),))


def with_windows(visits, mend):
    shifts = {}
    for end, id, hours, minutes in re.findall(r"(?i)(start|end) (V\d) (?:(\d+) h )?(?:(\d+) min )?", mend):
        shifts[end.lower(), id] = 60 * int(hours or 0) + int(minutes or 0)
    moved = [
        (v, v.start - shifts.get(("start", v.visit_id), 0), v.end + shifts.get(("end", v.visit_id), 0)) for v in visits
    ]
    return shifts and [replace(v, start=start % 1440, end=start % 1440 + end - start) for v, start, end in moved]


def test_random_conflicts_are_minimal_and_their_mends_work():
    tried = 0
    for seed in range(110):
        scenario, visits = tiny_instance(seed)
        conflicts = () if exhaustive(scenario, visits) else explained(scenario, visits)
        if len(conflicts) != 1 or "its window is" in conflicts[0].cause or "no route" in conflicts[0].cause:
            continue
        tried += 1
        members, mend = [v for v in visits if v.visit_id in conflicts[0].members], conflicts[0].mend
        assert exhaustive(scenario, members) is None, seed
        assert all(exhaustive(scenario, [v for v in members if v != one]) is not None for one in members), seed
        extra = {area: int(count) for count, area in re.findall(r"(\d+) tracks? to (\w+)", mend)}
        assert exhaustive(with_tracks(scenario, extra), visits) is not None, seed
        if sum(extra.values()) > 1:
            areas = scenario.workshops[0].areas
            assert all(exhaustive(with_tracks(scenario, {area.id: 1}), visits) is None for area in areas), seed
        if longer := with_windows(visits, mend):
            assert scheduled(scenario, longer).status.solved, seed
    assert tried >= 5
