"""A run that carries on looks for a better cycle, and moves to it only if that is worth the change."""

import pytest

import railroster
from pipeline.store.wording import remarks

SERVICES = """service_id,origin,departure,destination,arrival,km
S1,A,06:00,B,07:00,50
S2,C,12:00,A,13:00,50
S3,A,06:00,C,07:00,50
S4,B,12:00,A,13:00,50
"""


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """A rule sends both units empty across. The next run is told to keep its connections, though the rule has gone."""
    folder = tmp_path_factory.mktemp("scenario")
    (folder / "scenario.toml").write_text("period_days = 1\nturn_minutes = 10\n")
    (folder / "services.csv").write_text(SERVICES)
    (folder / "connections.csv").write_text("from_service,to_service,rule\nS1,S2,required\n")

    def night(day, earlier=None, **options):
        return railroster.plan(folder, from_plan=earlier, start=f"2027-01-0{day}", days=3, work_limit=1, **options)

    first = night(4)
    (folder / "connections.csv").unlink()
    return night, night(5, first, connection_km=500)


def test_a_cycle_stays_while_its_connections_are_worth_more(nights):
    night, dear = nights
    assert dear.summary["since_last_run"]["input"] == ["connections"]
    again = night(6, dear, connection_km=500)
    assert again.summary["empty_km"] == 200
    assert "Since the last run: the same input; 0 of 4 connections changed." in remarks(again.summary)


def test_a_later_night_moves_to_a_better_cycle_with_the_same_units(nights):
    night, dear = nights
    better = night(6, dear)
    assert (better.summary["empty_km"], better.summary["since_last_run"]["extra_empty_km"]) == (0, -200)
    assert better.summary["since_last_run"]["connections_changed"] >= 2
    assert set(better.positions["unit_id"]) == set(dear.positions["unit_id"])
    assert railroster.verify(better) == []
