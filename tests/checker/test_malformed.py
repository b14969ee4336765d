"""The checker reports a malformed plan, and never crashes on one."""

import math
import random
from dataclasses import fields

import pytest

from data.checker import check_plan
from tests.checker.paper_plan import LEGS, PLAN, STAYS, STEPS, VISITS, leg, roster, stay, step, visit

TABLES = [(leg, LEGS), (visit, VISITS), (step, STEPS), (stay, STAYS)]
ODD_VALUES = [None, "", "?", "W", "B", "visit", "service", -1, 0, 3, 10**18, 1.5, math.nan, (), ("?",), (None,)]


@pytest.mark.parametrize(("edit", "rows"), TABLES)
def test_an_odd_value_in_a_cell_that_matters_is_reported(edit, rows):
    optional = {"service_id", "day", "visit_id", "routes", "seq", "step", "train"}
    for index, row in enumerate(rows):
        for column in fields(row):
            for value in ODD_VALUES:
                found = check_plan(edit(index, **{column.name: value}))
                if value != getattr(row, column.name) and column.name not in optional:
                    assert found or (column.name, value, row.area) == ("track", 3, "yard"), (row, column.name, value)


def test_many_faults_at_once_are_reported():
    rng = random.Random(0)
    for _ in range(500):
        plan = leg(0, km=1)
        for _ in range(6):
            edit, rows = rng.choice(TABLES)
            column = rng.choice(fields(rows[0])).name
            if column != "km":
                plan = edit(rng.randrange(len(rows)), plan, **{column: getattr(rng.choice(rows), column)})
        assert check_plan(plan)


def test_a_null_cell_is_named():
    assert [str(v) for v in check_plan(leg(2, start=None))] == [
        "plan.cells: roster, row 3: start is None, not a whole number"
    ]
    assert [v.rule for v in check_plan(roster(PLAN, fleet_units={"main": None}))] == ["plan.cells"]
