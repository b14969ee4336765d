from dataclasses import asdict

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from data.io.reading import read_roster, read_scenario, read_visits
from data.model.cycle import Visit
from tests.checker.paper_plan import LEGS, PLAN, VISITS, edited
from tests.reading.samples import SAMPLE, places, problems

HEADER = "visit_id,fleet,workshop,start,end,activities,routes\n"


def visits(folder, row):
    (folder / "visits.csv").write_text(HEADER + row)
    return read_visits(folder / "visits.csv", read_scenario(SAMPLE))


def parquet(folder, rows):
    pq.write_table(pa.Table.from_pylist([asdict(row) for row in rows]), folder / "t.parquet")
    return folder / "t.parquet"


@pytest.mark.parametrize("window", ["9960,10440", "20040,20520", "Sun 22:00,Mon 06:00"])
def test_a_visit_lies_in_the_first_period_with_all_its_activities(tmp_path, window):
    read = visits(tmp_path, f"V1,fast,W,{window},IV,direct reverse\n")
    assert read == (Visit("V1", "fast", "W", 9960, 10440, ("I", "II", "IV"), ("direct", "reverse")),)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("V1,fast,X,0,600,I,", "workshop"),
        ("V1,Fast,W,0,600,I,", "fleet"),
        ("V1,fast,W,600,0,I,", "end"),
        ("V1,fast,W,22:00,06:00,I,", "end"),
        ("V1,fast,W,0,600,V,", "activities"),
        ("V1,night,W,0,600,IV,", "activities"),
        ("V1,fast,W,0,600,I,quick", "routes"),
    ],
)
def test_a_bad_visit(tmp_path, row, column):
    assert places(problems(visits, tmp_path, row)) == [("visits.csv", 2, column)]


def test_a_plans_own_tables(tmp_path):
    assert read_visits(parquet(tmp_path, VISITS), PLAN.scenario) == VISITS
    assert read_roster(parquet(tmp_path, LEGS[::-1]), PLAN.scenario) == LEGS


@pytest.mark.parametrize(
    ("changes", "column"),
    [({"origin": "A"}, "origin"), ({"origin": "X"}, "origin"), ({"start": 0}, "start"), ({"seq": 0}, "seq")],
)
def test_a_roster_that_is_no_cycle(tmp_path, changes, column):
    file = parquet(tmp_path, edited(LEGS, 1, **changes))
    assert places(problems(read_roster, file, PLAN.scenario)) == [("t.parquet", 2, column)]
