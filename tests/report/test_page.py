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
from railroster.report.page import write_report
from tests.checker.paper_plan import PLAN
from tests.report.plans import CHANGES, DATED, EVENTS, NO_PLAN, ROBUSTNESS, ROSTER_ONLY, WORKSHOP_ONLY, renamed


@pytest.fixture
def written(tmp_path):
    def written(plan, **extras):
        write_report(plan, tmp_path / "report.html", **extras)
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return written


def words(page):
    body = page[page.index("<body>") : page.index('<script id="plan"')]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())


def test_the_first_page_gives_the_figures_in_words(written):
    text = words(written(DATED))
    assert "Units in the cycle 2 The proven bound is 2: no plan can use fewer." in text
    assert "Reserve units 1 3 units in all" in text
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
        (DATED, "glance roster maintenance workshop stations why"),
        (ROSTER_ONLY, "glance roster maintenance stations why"),
        (WORKSHOP_ONLY, "glance workshop"),
        (NO_PLAN, "why"),
    ],
)
def test_only_views_with_something_to_show_are_there(written, plan, views):
    assert re.findall(r'<section id="view-(\w+)"', written(plan)) == views.split()


def test_a_name_cannot_end_the_data_block(written):
    name = "</script><!--<script>"
    page = written(renamed(DATED, {"test": name, "S1": name}))
    data = json.loads(re.search(r'<script id="plan"[^>]*>(.*?)</script>', page, re.S)[1])
    assert data["title"] == name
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
