"""The keys and joins that the manual promises, tried in DuckDB."""

import duckdb
import pytest

import railroster
from data.io.keys import JOINS, KEYS
from data.io.schemas import SCHEMAS
from tests.tools import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
CASES = {"heavy work": FIXTURES / "format1" / "scenario", "trains": FIXTURES / "format2" / "scenario"}


@pytest.fixture(scope="module", params=CASES)
def database(request, tmp_path_factory):
    folder, database = tmp_path_factory.mktemp("plan"), duckdb.connect()
    railroster.plan(CASES[request.param], folder, start="2027-01-04", days=14, work_limit=1)
    for file in folder.glob("*.parquet"):
        database.read_parquet(str(file)).create(file.stem)
    return database


def names(database):
    return {name for (name,) in database.sql("show tables").fetchall()}


def count(database, query):
    return database.sql(f"select count(*) from {query}").fetchall()[0][0]


def test_each_key_is_unique(database):
    assert KEYS.keys() == SCHEMAS.keys()
    for table in names(database):
        columns = ", ".join(f'"{column}"' for column in KEYS[table]) or "*"
        assert count(database, f"(select distinct {columns} from {table})") == count(database, table), table


def test_each_join_finds_its_rows(database):
    joined = set()
    for table, columns, other, theirs in (join for join in JOINS if join[0] in names(database)):
        on = " and ".join(f'a."{own}" = b."{their}"' for own, their in zip(columns, theirs, strict=True))
        filled = f'where a."{columns[-1]}" is not null'
        assert count(database, f"{table} a anti join {other} b on {on} {filled}") == 0, (table, columns)
        joined |= {(table, other)} if count(database, f"{table} a {filled}") else set()
    assert {
        ("calendar", "visits"),
        ("calendar", "services"),
        ("work_orders", "visits"),
        ("services", "stations"),
    } <= joined


def test_a_leg_finds_the_row_of_its_day(database):
    legs = "roster r join services s on r.service_id = s.service_id and list_contains(s.days, r.day)"
    same = 'r.km = s.km and r."end" - r.start = s.arrival - s.departure'
    assert count(database, f"{legs} where {same}") == count(database, "roster where kind = 'service'") > 0
