"""The report as a planner uses it. Any console error or network request fails a test (see conftest)."""

import re
from dataclasses import replace

import pytest
from pytest import approx

from data.model.clock import DAY
from data.model.cycle import Roster, Step, Visit
from data.rules.exchanges import Exchange
from tests.builders import at
from tests.calendar import shuttles
from tests.report.pages import bars, chart, click_at, go, pixel, point_at, search, settle, shown_span, texts, trace
from tests.report.plans import (
    CHANGES,
    DATED,
    DISTURBED,
    LOSSES,
    NO_PLAN,
    ROBUSTNESS,
    ROSTER_ONLY,
    WINDOWED,
    WORKSHOP_ONLY,
    renamed,
)

VIEWS = (
    *("#roster", "#roster?scope=dates", "#workshop", "#workshop?scope=dates", "#stations", "#robustness"),
    "#changes",
    *(f"#maintenance?show={part}" for part in ("unit", "fleet", "heavy", "cycle")),
)


def test_duties_and_turns_are_listed_and_lead_to_their_services(open_report):
    page = open_report(DATED)
    go(page, "#duties")
    assert "S1, S2" in page.locator("#view-duties td").all_inner_texts()
    go(page, "#turns?place=B")
    assert page.locator("#view-turns td").all_inner_texts()[:5] == ["12:00", "S1", "daily", "S2", "13:00"]
    page.locator("#view-turns").get_by_role("link", name="S2").click()
    settle(page)
    assert bars(page, "Selected") == [(0, at("13:00"), at("19:00"))]


@pytest.mark.slow
def test_search_for_a_service_follow_its_visit_and_come_back(open_report):
    page = open_report(DATED)
    search(page, "s2")
    assert bars(page, "Selected") == [(0, at("13:00"), at("19:00"))]
    assert "Brântôme, 13:00" in point_at(page, at("15:00"), 0, "Service S2")

    click_at(page, at("22:00"), 0, "Visit V1")
    page.get_by_role("heading", name="Visit V1 at W").wait_for()
    assert page.locator("nav [aria-current=true]").inner_text() == "Workshop"
    assert bars(page, "Selected") == [(0, at("19:30"), at("03:40", 2)), (2, at("03:30", 2), at("06:30", 2))]
    assert (0, at("19:30"), at("03:30", 2)) in bars(page, "Work")
    assert (2, at("03:40", 2), at("06:30", 2)) in bars(page, "Waiting")
    assert bars(page, "Movement") == [(row, at("03:30", 2), at("03:40", 2)) for row in (0, 2)]

    page.go_back()
    settle(page)
    assert page.locator("#view-roster .chip").inner_text().startswith("Service S2")

    search(page, "brantome")
    assert bars(page, "On a siding") == [(1, at("12:05"), at("12:55"))]
    search(page, "U3")
    assert texts(page, "g.ytick") == ["U3 Mon 4 Jan", "Tue 5 Jan", "Wed 6 Jan"]
    page.get_by_role("searchbox").fill("no such thing")
    assert "Nothing" in page.locator("#search ul").inner_text()


@pytest.mark.slow
def test_the_roster_wraps_round_its_cycle_zooms_and_prints(open_report):
    page = open_report(DATED)
    go(page, "#roster")
    assert texts(page, "g.y2tick") == ["906 km → line 2", "906 km → line 1"]
    nights = [(0, 0, at("05:30")), (0, at("19:30"), DAY), (1, 0, at("06:30")), (1, at("20:30"), DAY)]
    assert bars(page, "Workshop visit") == nights
    assert len(bars(page, "Empty run")) == 4
    assert {"S1", "S4", "A", "B"} <= set(texts(page, ".textpoint"))

    page.mouse.move(*pixel(page, at("06:00"), 0))
    page.mouse.down()
    page.mouse.move(*pixel(page, at("12:00"), 0), steps=3)
    page.mouse.up()
    settle(page)
    start, end = shown_span(page)
    assert abs(start - at("06:00")) < 5 and abs(end - at("12:00")) < 5
    page.get_by_role("button", name="Show all").click()
    page.get_by_role("button", name="Zoom in").click()
    settle(page)
    assert shown_span(page) == (at("06:00"), at("18:00"))

    go(page, "#workshop?scope=dates")
    count = "() => { window.printed = document.querySelectorAll('.paper .bars .point').length }"
    page.evaluate(f"() => addEventListener('beforeprint', {count})")
    pdf = page.pdf(prefer_css_page_size=True)
    sizes = [tuple(map(float, box)) for box in re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf)]
    assert len(sizes) >= 2 and all(width > height for width, height in sizes)
    assert page.evaluate("printed") >= len(DATED.calendar.steps)


@pytest.mark.slow
def test_dates_show_counters_swaps_closures_load_and_changes(open_report):
    page = open_report(DATED, changes=CHANGES)
    go(page, "#maintenance?unit=U1")
    assert trace(page, "resets") == [[(at("19:30"), 3 + 903)], [(at("19:30"), 4000 + 903)]]
    go(page, "#maintenance?show=cycle")
    assert trace(page, "resets") == [[(at("19:30"), 906), (at("20:30", 2), 906)]]

    go(page, "#maintenance?show=heavy")
    assert texts(page, "g.ytick") == ["U3", "U1"]
    assert bars(page, "Activity III") == [(1, at("19:30"), at("19:40", 2))]
    assert bars(page, "In reserve") == [(0, 0, at("06:30", 2)), (1, at("19:40", 2), 3 * DAY)]
    assert "U3, Tue 5 Jan 06:30" in page.locator("#view-maintenance tbody").inner_text()

    go(page, "#workshop?scope=dates")
    assert (2, at("08:00", 3), at("16:00", 3)) in bars(page, "Tracks closed")
    shed_load, shed_open = trace(page, "load", 1)[0], trace(page, "open", 1)[0]
    assert (at("20:30"), 2) in shed_load and (at("08:00", 3), 1) in shed_open

    go(page, "#changes")
    assert [time for time, _ in trace(page, "Lateness")[0]] == [at("07:00", 2)]
    page.get_by_role("link", name="V1-1").click()
    page.get_by_role("heading", name="Visit V1-1 at W").wait_for()


def test_the_roster_marks_long_windows_heavy_work_exchanges_and_failures(open_report):
    page = open_report(DISTURBED, changes=LOSSES)
    go(page, "#roster")
    assert bars(page, "Long window") == [(0, at("19:30"), DAY), (1, 0, at("06:30"))]
    assert re.search(r"Room for\s+I, II, III", point_at(page, at("22:00"), 0, "Visit V1"))

    go(page, "#roster?scope=dates&day=2")
    assert bars(page, "Heavy work") == bars(page, "Cannot move") == [(0, 0, DAY)]
    assert bars(page, "Service after an exchange") == [(2, at("07:00"), at("13:00"))]
    assert re.search(r"In place of\s+U1", point_at(page, at("10:00"), 2, "Service S3"))

    go(page, "#changes")
    assert len(trace(page, "Failed, cancelled or rule broken")[0]) == 5
    assert [time for time, _ in trace(page, "Another duty")[0]] == [at("21:00")]


def test_an_exchange_leads_to_the_duties_of_its_units(open_report):
    page = open_report(WINDOWED)
    page.get_by_role("link", name="Exchanges").click()
    settle(page)
    assert page.locator("#view-exchanges td").all_inner_texts() == ["Tue 5 Jan 07:00", "Aldbury", "S3", "U3", "U1"]
    page.get_by_role("link", name="U3").click()
    settle(page)
    assert texts(page, "g.ytick") == ["U3 Tue 5 Jan", "Wed 6 Jan"]


@pytest.mark.slow
def test_a_years_exchanges_are_paged_and_filtered(open_report, monkeypatch):
    many = [Exchange(10 * n, "AB"[n % 2], f"S{n % 400}", f"U{n % 170}", f"U{(n + 1) % 170}") for n in range(51_000)]
    monkeypatch.setattr("railroster.report.page.exchanges", lambda *_: [(exchange, None) for exchange in many])
    page = open_report(DATED)
    caption, rows = page.locator("#view-exchanges figcaption"), page.locator("#view-exchanges tbody tr")
    go(page, "#exchanges")
    assert caption.inner_text().split("\n")[0] == "51,000 exchanges" and rows.count() == 200
    page.get_by_role("link", name="Later").click()
    settle(page)
    assert rows.first.inner_text().startswith("Tue 5 Jan 09:20")
    for name, value, left in (("Unit", "U7", "600 exchanges"), ("Station", "B", "300 exchanges")):
        page.select_option(f"select[name={name}]", value)
        settle(page)
        assert caption.inner_text().startswith(left) and rows.first.inner_text().startswith("Mon 4 Jan 01:")
    page.select_option("select[name=Date]", "1")
    settle(page)
    assert rows.all_inner_texts() == ["Mon 4 Jan 01:10\tBrântôme\tS7\tU8\tU7"]


@pytest.mark.slow
def test_a_four_week_period_of_two_fleets_counts_as_its_work_orders_do(open_report):
    heavy = replace(shuttles.HEAVY, expiry_days=9)
    plan = shuttles.dated(shuttles.cycle(2, (*shuttles.ROUTINE, heavy), period_days=28, fleets=("x", "y")), days=30)
    page = open_report(plan)
    go(page, "#roster?fleet=y&line=2")
    assert texts(page, "g.ytick", 1)[::13] == ["Line 2 Day 15", "Day 28"]
    assert texts(page, "g.y2tick", 1)[-1] == "906 km → line 1"

    unit = next(swap.unit_out for swap in plan.calendar.swaps)
    go(page, f"#maintenance?unit={unit}")
    orders = [o for o in shuttles.orders(plan, "IV", unit) if 0 <= o.start < plan.calendar.horizon]
    _, km, days = trace(page, "resets")
    assert orders
    assert [value for _, value in km] == approx([order.km_since for order in orders], abs=0.1)
    assert [value for _, value in days] == approx([order.days_since for order in orders], abs=0.01)


def test_names_stay_text_in_every_view(open_report):
    names = {
        "test": "</title><script>window.hit = 1</script>",
        "S1": '<a href="x">S&amp;1</a>',
        "V1": "<b>V?1#&x=%",
        "W": "</script><!--",
        "U1": "<img src=x onerror='window.hit=1'>",
        "main": "__proto__",
        "shed": "<br>shed",
        "II": "{{ 1 + 1 }} %{x}",
        "Brântôme": "<i>B\u2028\\",
        "The shed was full.": "<img src=x>",
        "The timetable is invented.": "<img src=y>",
    }
    changes = renamed((*CHANGES, *LOSSES), names)
    page = open_report(renamed(DISTURBED, names), robustness=renamed(ROBUSTNESS, names), changes=changes)
    assert page.locator("h1").inner_text() == names["test"]
    assert page.locator("#long-windows td").all_inner_texts()[:2] == [names["V1"], names["W"]]
    assert f"{names['U1']} cannot move" in page.locator("#change-list").text_content()
    go(page, "#exchanges")
    assert page.locator("#view-exchanges td").last.inner_text() == names["U1"]
    for view in VIEWS:
        go(page, view)
        assert chart(page).locator("a, tspan[style*=italic]").count() == 0
    for view in ("duties", "turns"):
        go(page, f"#{view}")
        assert names["S1"] in page.locator(f"#view-{view}").text_content()
        assert page.locator(f"#view-{view} td :is(b, i)").count() == 0
    go(page, "#roster")
    assert names["S1"] in texts(page, ".textpoint")
    click_at(page, at("22:00"), 0, names["V1"])
    page.get_by_role("heading", name=f"Visit {names['V1']} at {names['W']}").wait_for()
    assert texts(page, "g.ytick")[0] == "<br>shed 1"
    page.get_by_role("searchbox").fill("<img")
    assert page.locator("#search strong").first.inner_text() == names["U1"]
    assert page.locator("img").count() == 0
    assert page.evaluate("window.hit") is None


@pytest.mark.slow
def test_a_run_with_no_plan_draws_its_conflicts(open_report):
    page = open_report(NO_PLAN)
    assert NO_PLAN.causes[0] in page.locator(".causes").inner_text()
    assert bars(page, "Workshop visit") == [(1, at("19:30"), at("06:30", 2)), (2, at("20:30"), at("05:30", 2))]
    assert bars(page, "Standing", 1) == [(1, at("05:45"), at("06:00"))]
    assert "not a proof" in page.locator("figcaption").nth(1).inner_text()


@pytest.mark.slow
def test_single_stages_and_a_stay_longer_than_the_period(open_report):
    page = open_report(ROSTER_ONLY)
    go(page, "#stations?place=B")
    assert bars(page, "Standing") == [(0, at("12:00"), at("13:00")), (0, at("13:00"), at("14:00"))]
    search(page, "V2")
    assert bars(page, "Selected") == [(0, at("20:30"), DAY)]

    long_stay = Step("V1", "W", "shed-only", 0, "shed", None, at("19:30"), at("06:30", 3), ("inspection",))
    visit = Visit("V1", "main", "W", long_stay.start, long_stay.end, ("I",))
    page = open_report(replace(WORKSHOP_ONLY, roster=Roster(visits=(visit,)), steps=(long_stay,)))
    go(page, "#workshop?visit=unknown")
    assert texts(page, "g.ytick")[:4] == ["shed 1", "2", "any", "any"]
    assert sum(end - start for _, start, end in bars(page, "Work") + bars(page, "Waiting")) == 35 * 60
    assert {load for _, load in trace(page, "load", 1)[0]} == {1, 2}
