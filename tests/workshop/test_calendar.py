"""One workshop on dates: work that has begun, windows that may give, and changes from an earlier schedule."""

from dataclasses import replace
from datetime import date
from random import Random

from benchmarks.workshop.days import generated_day
from data.budget import Budget
from data.checker import check_workshop
from data.model.cycle import Step
from data.model.jobs import Job, WorkshopProblem
from data.model.results import Status
from data.model.scenario import Closure
from tests.builders import at, depot
from workshop import schedule_workshop as solve
from workshop.stage import cyclic_problems

WORK = {"inspection": 480}


def job(id, start, end, tasks=WORK, **changes):
    return Job(id, "main", at(start), at(end), tasks, **changes)


def in_shed(id, start, end, track=1):
    return Step(id, "W", "shed-only", 0, "shed", track, at(start), at(end), ("inspection",))


def solved(*jobs, sheds=1, **problem):
    return solve(
        WorkshopProblem(depot(sheds=sheds), jobs, **problem),
        budget=Budget(120, repeatable=True),
        explain=False,
        polish=True,
    )


def rows(result, id):
    return [(step.area, step.start, step.end) for step in result.steps if step.visit_id == id]


def test_a_calendar_does_not_wrap():
    assert solved(job("A", "20:00", "28:00"), job("B", "01:00", "09:00")).moves == 0


def test_a_dated_closure_happens_once_and_causes_name_the_date():
    closures = (Closure("W", "shed", 1, at("24:00"), at("30:00")),)
    assert solved(job("A", "00:00", "08:00"), closures=closures).moves == 0
    (conflict,) = solved(job("A", "24:00", "32:00"), closures=closures, origin=date(2026, 3, 2)).conflicts
    assert conflict.cause.startswith("W shed, Tue 2026-03-03 00:00 to Tue 2026-03-03 ")


def test_an_idle_unit_stands_for_days_on_a_numbered_track():
    workshop = depot(routes=(*depot().routes, replace(depot().routes[0], id="stabling", steps=("yard",))), sheds=1)
    jobs = job("idle", "00:00", "240:00", {}), job("A", "24:00", "32:00")
    result = solve(WorkshopProblem(workshop, jobs), budget=Budget(120))
    assert [(step.area, step.track) for step in result.steps] == [("yard", 1), ("shed", 1)]


def test_begun_work_keeps_its_track_and_its_place_in_the_queue():
    jobs = job("A", "00:00", "20:00"), job("B", "02:00", "10:00")
    earlier = (in_shed("A", "00:00", "20:00"),)
    assert solved(*jobs, earlier=earlier).moves == 1
    assert solved(*jobs, earlier=earlier, now=at("01:00")).status == Status.INFEASIBLE
    steps = solved(*jobs, sheds=3, earlier=(in_shed("A", "00:00", "20:00", track=3),), now=at("01:00")).steps
    assert steps[0].track == 3


def test_a_unit_whose_work_is_done_makes_way_but_not_in_the_past():
    earlier = (in_shed("A", "00:00", "20:00"),)
    first = job("A", "00:00", "20:00")
    result = solved(first, job("B", "10:10", "18:10"), earlier=earlier, now=at("10:00"))
    assert rows(result, "A") == [("shed", 0, at("10:10")), ("yard", at("10:00"), at("20:00"))]
    assert solved(first, job("B", "10:09", "18:09"), earlier=earlier, now=at("10:00")).status == Status.INFEASIBLE


def test_a_longer_task_ends_its_window_as_little_late_as_can_be():
    earlier = (in_shed("A", "00:00", "09:00"), in_shed("B", "09:00", "18:00"))
    jobs = job("A", "00:00", "09:00", {"inspection": 630}, late=600), job("B", "09:00", "18:00", late=600)
    result = solved(*jobs, earlier=earlier, now=at("05:00"), keep=True)
    assert result.status == Status.OPTIMAL
    assert (rows(result, "A")[-1][2], rows(result, "B")[-1][2]) == (at("10:30"), at("18:40"))


def test_new_work_on_a_unit_in_the_shed_starts_now():
    earlier = (replace(in_shed("A", "00:00", "12:00"), tasks=()),)
    assert solved(job("A", "00:00", "12:00"), earlier=earlier, now=at("04:00")).moves == 0
    assert solved(job("A", "00:00", "12:00"), earlier=earlier, now=at("04:01")).status == Status.INFEASIBLE


def test_keeping_changes_fewest_visits_even_at_the_cost_of_movements():
    wasteful = solved(job("A", "00:00", "12:00", routes=("wait-both",))).steps
    jobs = job("A", "00:00", "12:00"), job("new", "13:00", "21:00")
    assert solved(*jobs, earlier=wasteful).moves == 0
    assert solved(*jobs, earlier=wasteful, keep=True).steps[:3] == wasteful


def test_keeping_leaves_units_on_their_tracks():
    earlier = (in_shed("A", "04:00", "12:00", track=1),)
    result = solved(job("new", "00:00", "08:00"), job("A", "04:00", "12:00"), sheds=2, earlier=earlier, keep=True)
    assert {step.visit_id: step.track for step in result.steps} == {"A": 1, "new": 2}


def test_after_a_random_late_arrival_the_past_stays_and_the_checker_passes():
    scenario, visits = generated_day(0)
    problem = replace(*cyclic_problems(scenario, visits), period=None)
    earlier = solve(problem, budget=Budget(600), explain=False).steps
    disturbed = 0
    for seed in range(8):
        chance = Random(seed)
        hit, delay = chance.choice(problem.jobs), chance.randrange(30, 400)
        jobs = tuple(replace(job, start=job.start + delay * (job is hit), late=1440) for job in problem.jobs)
        replan = replace(problem, jobs=jobs, earlier=earlier, now=hit.start, keep=True)
        steps = solve(replan, budget=Budget(5, repeatable=True), explain=False).steps

        def begun(rows, now=hit.start):
            return {(s.visit_id, s.step, s.area, s.track, s.start, s.tasks) for s in rows if s.start < now}

        assert begun(steps) == begun(earlier), seed
        starts, ends = {job.id: job.start for job in jobs}, {step.visit_id: step.end for step in steps}
        worked = tuple(replace(v, start=starts[v.visit_id], end=ends[v.visit_id]) for v in visits)
        assert check_workshop(scenario, worked, steps) == [], seed
        disturbed += any(step not in earlier for step in steps if step.visit_id != hit.id)
    assert disturbed


def test_a_visit_that_must_change_keeps_the_movements_that_it_can():
    times = ("yard", "00:00", "02:10", ()), ("shed", "02:00", "15:00", ("inspection",)), ("yard", "14:50", "20:00", ())
    earlier = tuple(Step("A", "W", "wait-both", i, area, 1, at(a), at(b), t) for i, (area, a, b, t) in enumerate(times))
    jobs = job("A", "00:00", "20:00", routes=("wait-both",)), job("new", "00:00", "03:00", {"inspection": 180})
    result = solve(WorkshopProblem(depot(sheds=1), jobs, earlier=earlier, keep=True), budget=Budget(120), explain=False)
    assert rows(result, "A")[1] == ("shed", at("03:00"), at("15:00"))
