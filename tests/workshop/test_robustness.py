from dataclasses import replace

import pyarrow.parquet as pq
import pytest

from data.budget import Budget
from data.errors import InputError
from data.model.cycle import Roster
from data.model.plan import Options, Plan
from data.model.results import Status
from data.model.scenario import Closure
from pipeline.robustness import study
from railroster.cli import run
from tests.builders import at, depot
from tests.tools import write_plan
from tests.workshop.instances import TICK, exhaustive, scheduled, tiny_instance, visit, workshop_scenario

# B leaves the shed just in time for A, so B absorbs no more than an hour of its 200 minutes of recovery time.
SCENARIO = workshop_scenario(depot(sheds=1), period_days=7)
VISITS = (visit("B", "00:00", "11:20"), visit("A", "09:10", "17:10"), visit("alone", "48:00", "58:00"))


def planned(scenario=SCENARIO, visits=VISITS):
    result = scheduled(scenario, visits)
    return Plan(scenario, Options(days=0), result.status, Roster(visits=tuple(visits)), steps=result.steps)


def studied(plan):
    return study(plan, budget=Budget(6000))


def test_each_visit_gets_its_longest_delay_and_what_binds_it():
    found = {row.visit_id: row for row in studied(planned()).visits}
    figures = {id: (row.recovery_minutes, row.delay_minutes, row.binds, row.proven) for id, row in found.items()}
    assert figures == {"B": (200, 60, ("shed",), True), "A": (0, 0, (), True), "alone": (120, 120, (), True)}
    assert found["B"].slack_minutes == 60
    assert found["alone"].cause == "Its own work takes 8 h"


def test_a_day_fits_until_its_factor_passes_what_it_can_absorb():
    rows = studied(planned()).compression
    assert [row.factor for row in rows if row.day == 1 and row.feasible] == [0.1, 0.2, 0.3]
    assert {(row.status, row.moves) for row in rows if not row.feasible} == {("infeasible", None)}
    assert [row.feasible for row in rows if row.day == 3] == [True] * 9


def test_a_delay_can_change_the_movements():
    scenario = replace(SCENARIO, closures=(Closure("W", "shed", 1, 0, at("01:00")),))
    rows = studied(planned(scenario, [visit("V", "00:00", "10:00")])).compression
    assert [(row.planned_moves, row.moves) for row in rows] == [(1, 1)] * 4 + [(1, 0)] * 5


def test_random_delays_agree_with_exhaustive_search():
    bound = 0
    for seed in range(70):
        scenario, visits = tiny_instance(seed)
        if len(visits) > 3 or max(v.end - v.start for v in visits) > 1440 or not exhaustive(scenario, visits):
            continue
        for row, one in zip(studied(planned(scenario, visits)).visits, visits, strict=True):
            others = [v for v in visits if v != one]
            delays = range(0, row.recovery_minutes + 1, TICK)
            longest = max(d for d in delays if exhaustive(scenario, [*others, replace(one, start=one.start + d)]))
            assert (row.delay_minutes, row.proven) == (longest, True), seed
            bound += bool(row.binds)
    assert bound


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda plan: replace(plan, status=Status.INFEASIBLE), "found no plan"),
        (lambda plan: replace(plan, steps=()), "no workshop schedule"),
        (lambda plan: replace(plan, steps=plan.steps[1:]), "not valid"),
    ],
)
def test_a_plan_without_a_valid_schedule_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        studied(spoil(planned()))


def test_the_command_adds_its_tables_and_leaves_the_plan_valid(tmp_path, capsys):
    out = tmp_path / "plan"
    write_plan(planned(), out, stage="workshop")
    before = (out / "report.html").read_bytes()
    assert run(["robustness", str(out), "--work-limit", "600"]) == 0
    assert "B at W: 1 h. W shed" in capsys.readouterr().out
    assert pq.read_table(out / "robustness.parquet")["feasible"].to_pylist().count(True) == 12
    assert pq.read_table(out / "robustness_visits.parquet")["delay_minutes"].to_pylist() == [60, 0, 120]
    assert (out / "report.html").read_bytes() != before
    assert run(["verify", str(out)]) == 0
    assert run(["robustness", str(tmp_path / "nothing")]) == 2
