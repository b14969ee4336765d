import html
import json
import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from data.model.results import Bounds, Status
from data.model.robustness import Compression
from data.model.scenario import Activity
from railroster.report.page import write_report
from tests.checker.paper_plan import PLAN
from tests.report.plans import (
    CHANGES,
    DATED,
    DISTURBED,
    EVENTS,
    LOSSES,
    NO_PLAN,
    ROBUSTNESS,
    ROSTER_ONLY,
    WINDOWED,
    WORKSHOP_ONLY,
    renamed,
)


@pytest.fixture
def written(tmp_path):
    def written(plan, **extras):
        write_report(plan, tmp_path / "report.html", **extras)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return written


def words(page):
    body = page[page.index("<body>") : page.index('<script id="plan"')]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def data_of(page):
    return json.loads(re.search(r'<script id="plan"[^>]*>(.*?)</script>', page, re.S)[1])


def test_the_first_page_gives_the_figures_in_words(written):
    text = words(written(DATED))
    assert "Total fleet 3 No bound was computed. Units in the cycle 2 The proven bound is 2: no cycle can" in text
    assert "Reserve units 1 The whole fleet is available" in text
    assert "Empty km a day 12 0.7% of all running." in text
    assert "Workshop visits a day 2" in text
    assert "Movements a day 3 1 in workshops and 2 at stations." in text
    assert re.search(r"The tightest resource W, shed ?\. It has 2 tracks, and none is free for", text)
    assert "The timetable is invented. The counters are evenly staggered." in text


def test_nothing_is_called_proven_that_is_not(written):
    text = words(written(replace(PLAN, bounds=Bounds(1))))
    assert "at most 1 could be saved" in text
    assert "Proven best" not in text
    assert "Proven best" in words(written(replace(PLAN, status=Status.OPTIMAL)))
    assert "It is proven that no plan" in words(written(NO_PLAN))
    assert "does not prove that there is none" in words(written(replace(NO_PLAN, status=Status.NOT_FOUND)))


@pytest.mark.parametrize(
    ("bound", "verdict", "note"),
    [
        (3, "Proven fewest units", "no smaller fleet can keep up all maintenance"),
        (2, "Valid plan", "at most 1 could be saved"),
        (4, "Valid plan", "this fleet lasts the calendar, but not for ever"),
    ],
)
def test_the_whole_fleet_is_proven_only_at_its_bound(written, bound, verdict, note):
    bounds = replace(DATED.bounds, fleet_long_run_units={"main": bound})
    text = words(written(replace(DATED, status=Status.OPTIMAL, bounds=bounds)))
    assert text.startswith(f"test {verdict} ")
    assert f"Total fleet 3 The long-run bound is {bound}: {note}." in text


def test_long_windows_are_listed_and_explain_the_cycles_bounds(written):
    text = words(written(replace(WINDOWED, bounds=replace(WINDOWED.bounds, units=1))))
    assert "Used for it on dates V1 W 19:30 to 06:30 11 h III 1 of 3" in text
    assert "Units in the cycle 2 The bound is 1 without long windows." in text
    assert "The bound is 6 km without long windows. On dates the average is" in text
    assert "long window" not in words(written(DATED)).lower()


def test_heavy_work_is_what_the_planner_takes_it_for(written):
    long = Activity("long", {"inspection": 2000}, expiry_km=9000)
    light = Activity("light", {"inspection": 60}, expiry_km=9000, planned="reserve")
    plan = replace(DATED, scenario=replace(DATED.scenario, activities=(*DATED.scenario.activities, long, light)))
    assert {a["id"]: a["heavyFor"] for a in data_of(written(plan))["activities"] if a["heavyFor"]} == {"III": ["main"]}


def test_changes_cancellations_and_failures_are_one_list_in_order_of_time(written):
    text = words(written(DISTURBED, changes=LOSSES))
    assert "Unit failed 2 Cancelled 2 Rule broken 1 Empty run 1 Visit removed 1" in text
    assert text.partition("When Change What Unit Visit ")[2] == (
        "Mon 2027-01-04 01:00 Unit failed U2 cannot move until Mon 2027-01-04 05:00. U2 "
        "Mon 2027-01-04 13:00 Cancelled S2 was cancelled by an earlier replan. "
        "Mon 2027-01-04 20:00 Unit failed U1 cannot move for the rest of the calendar. U1 "
        "Mon 2027-01-04 21:00 Empty run U2 runs empty from A to B. U2 "
        "Tue 2027-01-05 12:00 Rule broken (overnight) U2 stays the night at B. U2 "
        "Tue 2027-01-05 20:30 Visit removed U2 does not go into W. U2 gone "
        "Wed 2027-01-06 14:00 Cancelled S4 is cancelled. U3"
    )


def test_each_round_of_feedback_has_its_cost(written):
    assert "1 W The shed was full. One visit moved. 2 +1 unit +40 empty km" in words(written(DATED))


def test_robustness_lists_the_least_tolerant_visit_first(written):
    text = words(written(PLAN, robustness=ROBUSTNESS))
    assert "V2 W 20:30 to 05:30 30 min at least 45 min The shed is full. V1 W 19:30 to 06:30 2 h 50 min 3 h" in text


def test_robustness_names_the_least_delay_that_is_proven_not_to_fit(written):
    failed = [
        Compression(factor, "W", 1, 2, "infeasible", False, 1, None, f"Full at {factor}.") for factor in (0.9, 0.7)
    ]
    text = words(written(PLAN, robustness=replace(ROBUSTNESS, compression=(*ROBUSTNESS.compression, *failed))))
    assert "Delay Why W day 1 70% Full at 0.7. How late" in text


def test_a_replan_lists_its_events_and_changes_with_the_gravest_counted_first(written):
    text = words(written(DATED, changes=CHANGES, events=EVENTS))
    assert "Mon 2027-01-04 19:00 Late arrival unit U1, service S2, 1 h 30 min" in text
    assert "Late departure 1 Rescheduled 1 Track changed 1" in text
    assert "Tue 2027-01-05 07:00 Late departure S3 leaves 20 min late. U3" in text
    assert "0 changes from the plan before" in words(written(DATED, changes=()))


@pytest.mark.parametrize(
    ("plan", "views"),
    [
        (DATED, "glance roster duties turns exchanges maintenance workshop stations why"),
        (DISTURBED, "glance roster duties turns exchanges maintenance workshop stations why changes"),
        (ROSTER_ONLY, "glance roster duties turns maintenance stations why"),
        (WORKSHOP_ONLY, "glance workshop"),
        (NO_PLAN, "why"),
    ],
)
def test_only_views_with_something_to_show_are_there(written, plan, views):
    assert re.findall(r'<section id="view-(\w+)"', written(plan)) == views.split()


def test_a_name_cannot_end_the_data_block(written):
    name = "</script><!--<script>"
    page = written(renamed(DATED, {"test": name, "S1": name}))
    assert data_of(page)["title"] == name
    assert name not in page


def test_another_process_writes_the_same_bytes_without_importing_the_chart_library(written, tmp_path):
    script = """
import sys, pathlib
from data.model.robustness import Compression
from railroster.report.page import write_report
from tests.report.plans import DATED
write_report(DATED, pathlib.Path(sys.argv[1]))
assert "plotly" not in sys.modules and "pandas" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script, tmp_path / "other.html"], check=True, cwd=Path(__file__).parents[2])
    written(DATED)
    assert (tmp_path / "other.html").read_bytes() == (tmp_path / "report.html").read_bytes()
