from dataclasses import replace

import pytest

from data.model.clock import DAY
from data.model.cycle import Step
from data.model.scenario import Closure, Station
from railroster.report.codes import station_codes
from railroster.report.delays import Factor, by_factor
from railroster.report.tracks import closures_on_dates
from railroster.report.utilisation import utilisations
from tests.builders import at, scenario
from tests.checker.paper_plan import PLAN
from tests.report.plans import DATED, ROBUSTNESS


def test_the_tightest_area_is_the_one_that_is_full_for_longest():
    found = [(p.area.area, p.peak, p.full_minutes) for p in utilisations(PLAN)]
    assert found == [("shed", 2, 7 * 60 + 10), ("all tracks", 1, 0), ("yard", 1, 0)]


def test_platforms_count_alone_where_sidings_have_no_limit():
    plan = replace(PLAN, scenario=scenario(stations=[Station("B", platforms=1)]), steps=())
    assert [(p.area.area, p.full_minutes) for p in utilisations(plan)] == [("platforms", 5 + 5 + 60)]


def test_a_closure_takes_tracks_away():
    closed = replace(PLAN.scenario, closures=(Closure("W", "yard", 5, at("23:00"), at("05:00", 2)),))
    yard = next(p for p in utilisations(replace(PLAN, scenario=closed)) if p.area.area == "yard")
    assert yard.full_minutes == 90
    assert yard.use == pytest.approx(3 / (6 * 24 - 5 * 6))


def test_a_stay_longer_than_the_period_meets_itself():
    stay = Step("V1", "W", "shed-only", 0, "shed", None, at("20:00"), at("02:00", 3), ())
    (shed,) = utilisations(replace(PLAN, steps=(stay,), stays=()))
    assert (shed.peak, shed.full_minutes, shed.use) == (2, 6 * 60, 30 / 48)


def test_a_weekly_closure_falls_on_its_weekday_wherever_the_calendar_starts():
    sunday_night = Closure("W", "shed", 1, at("22:00", 7), at("04:00", 8))
    weekly = scenario(period_days=7, closures=(sunday_night,))

    def starts(first_day):
        return [c.start for c in closures_on_dates(weekly, replace(DATED.calendar, days=7, first_day=first_day))]

    assert starts(1) == [-120, 7 * DAY - 120]
    assert starts(3) == [5 * DAY - 120]


def test_station_codes_are_short_and_distinct():
    names = ["Milano Centrale", "Milano Cadorna", "Milano Porta Garibaldi", "S. Maria", "Mil", "Mil", "?!"]
    stations = [Station("NAP", "Napoli"), *(Station(f"T0{n}", name) for n, name in enumerate(names))]
    codes = station_codes(scenario(stations=stations))
    assert list(codes.values()) == ["A", "B", "NAP", "MilC", "MilCa", "MilP", "SMar", "Mil", "Mil2", "St"]


def test_undecided_days_do_not_count_as_fitting():
    assert by_factor(ROBUSTNESS) == [Factor(0.1, 2, 2, 0, 3, 5), Factor(0.5, 2, 1, 1, 1, 2)]
