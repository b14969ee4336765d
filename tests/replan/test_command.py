"""`railroster replan`, from files to files."""

import pandas as pd
import pytest

from data.model.scenario import Activity, Station
from railroster.cli import run
from tests.calendar.shuttles import ROUTINE, cycle
from tests.replan.depot_days import NIGHTLY, week
from tests.tools import edit_cell, summary_of, write_plan

LATE = "kind,service_id,start,minutes\nlate_arrival,main-back-0,2030-01-07 13:00,150\n"


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replan") / "plan"
    write_plan(week(trains=1, activities=NIGHTLY), folder)
    return folder


def replan(plan, folder, table, *flags, out="new"):
    (folder / "events.csv").write_text(table)
    return run(["replan", str(plan), "--events", str(folder / "events.csv"), "--out", str(folder / out), *flags])


def test_the_replanned_folder_verifies_alone_and_can_be_replanned(planned, tmp_path, capsys):
    assert replan(planned, tmp_path, LATE) == 0
    assert "main-out-0 leaves A at 06:30, 30 min late." in capsys.readouterr().out
    new = tmp_path / "new"
    assert run(["verify", str(new)]) == 0
    assert summary_of(new)["replan"] == {
        "now": "2030-01-07 19:00",
        "changes": 3,
        "late_departures": 1,
        "late_minutes": 30,
        "cancellations": 0,
        "breaches": 0,
    }
    assert list(pd.read_parquet(new / "changes.parquet").kind) == ["late_arrival", "rescheduled", "late_departure"]
    assert list(pd.read_parquet(new / "events.parquet").unit_id) == ["U0"]

    more = "Kind;Unit id;Minutes\nLonger task;U0;10\n"
    assert replan(new, tmp_path, more, "--now", "2030-01-07 18:00") == 2
    assert "the last replan" in capsys.readouterr().err
    assert replan(new, tmp_path, more, "--now", "2030-01-07T23:00") == 0
    assert "40 min late" in capsys.readouterr().out
    assert run(["verify", str(new)]) == 0


def test_every_bad_row_is_named_at_once(planned, tmp_path, capsys):
    rows = {
        "late_arrival,main-bak-0,,,10,,,,": "row 2, column service_id: 'main-bak-0' is no service. Did you mean",
        "late_arrival,main-back-0,,,,,,,": "row 3, column minutes: is blank",
        "late_arrival,main-out-0,,2030-01-07 06:00,10,,,,": "row 4, column minutes: the unit arrived on",
        "late_arrival,,,,10,,,,": "row 5, column service_id: a late_arrival does not say what is late",
        "longer_task,,U0,,10,,,,paint": "row 6, column task: 'paint' is no task",
        "track_closed,,,2030-01-09 10:00,,W,shad,2030-01-09 11:00,": "row 7, column area",
        "track_closed,,,2030-01-09 10:00,,W,shed,2030-01-09 09:00,": "row 8, column end: is not after the start",
        "unplanned_visit,,U9,2030-01-09 10:00,,,,,": "row 9, column unit_id",
        "unplanned_visit,,U0,2031-01-09 10:00,,,,,": "row 10, column start: is after the calendar's end",
        "flood,,,,,,,,": "row 11, column kind",
        "unit_failed,,U0,,,,,,": "row 12, column start: is blank",
        "unit_failed,,U0,2030-01-07 10:00,,,,2030-01-07 11:00,": "row 13, column end: is not after",
        "cancelled,main-out-0,,2030-01-07 06:00,,,,,": "row 14, column start: that run left on",
        "unplanned_visit,,U0,2030-01-09 10:00,60,,,,repair": "row 15, column area: is blank",
        "unplanned_visit,,U0,2030-01-09 10:00,60,,pit,,repair": "row 16, column area: 'pit' is no area",
    }
    table = "\n".join(["kind,service_id,unit_id,start,minutes,place,area,end,task", *rows])
    assert replan(planned, tmp_path, table, "--now", "2030-01-08 00:00") == 2
    errors = capsys.readouterr().err
    assert [message for message in rows.values() if message not in errors] == []
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("now", ["tonight", "2030-01-06 23:59", "2030-01-14 00:00"])
def test_now_must_lie_in_the_calendar(planned, tmp_path, capsys, now):
    assert replan(planned, tmp_path, LATE, "--now", now) == 2
    assert "--now" in capsys.readouterr().err


def test_a_plan_without_a_calendar_is_refused(tmp_path, capsys):
    write_plan(cycle(), tmp_path / "cycle")
    assert replan(tmp_path / "cycle", tmp_path, LATE) == 2
    assert "has no calendar" in capsys.readouterr().err


def test_it_says_when_cancelling_would_help_and_cancels_only_if_allowed(planned, tmp_path, capsys):
    table = "kind,unit_id,start,end\nunit_failed,U0,2030-01-08 05:00,2030-01-08 16:00\n"
    assert replan(planned, tmp_path, table) == 0
    assert "Cancelling would help. With --cancel-after 60: Late departures: none." in capsys.readouterr().out
    assert summary_of(tmp_path / "new")["replan"]["cancellations"] == 0

    assert replan(planned, tmp_path, table, "--cancel-after", "60") == 0
    out = capsys.readouterr().out
    assert "Late departures: none. Cancelled: 2." in out
    assert "Cancelling would help" not in out
    assert run(["verify", str(tmp_path / "new")]) == 0


def test_cancel_after_is_not_negative(planned, tmp_path, capsys):
    assert replan(planned, tmp_path, LATE, "--cancel-after", "-5") == 2
    assert "--cancel-after must be 0 or more" in capsys.readouterr().err


def test_with_no_unit_left_it_names_the_service_and_the_way_out(planned, tmp_path, capsys):
    table = "kind,unit_id,start\nunit_failed,U0,2030-01-12 05:00\n"
    assert replan(planned, tmp_path, table) == 4
    error = capsys.readouterr().err
    assert "Unit U0 cannot be in time for main-out-0 on Sat 2030-01-12 06:00" in error
    assert "--cancel-after" in error
    assert replan(planned, tmp_path, table, "--cancel-after", "60") == 0
    assert summary_of(tmp_path / "new")["replan"]["cancellations"] == 4


def test_a_limit_that_cannot_be_kept_is_named_with_its_unit_and_nothing_is_written(tmp_path, capsys):
    daily = Activity("II", {"inspection": 480}, expiry_days=1.1)
    write_plan(week(trains=1, activities=(ROUTINE[0], daily)), tmp_path / "plan")
    table = "kind,service_id,start,minutes\nlate_arrival,main-back-0,2030-01-13 13:00,600\n"
    assert replan(tmp_path / "plan", tmp_path, table) == 4
    assert "Unit U0 would be overdue for II" in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


def test_verify_accepts_a_breach_only_while_it_is_listed(tmp_path, capsys):
    write_plan(week(trains=1, reserves=1, stations=[Station("B", overnight=False)]), tmp_path / "plan")
    table = "kind,unit_id,start,end\nunit_failed,U0,2030-01-08 12:10,2030-01-09 09:00\n"
    assert replan(tmp_path / "plan", tmp_path, table) == 0
    out = capsys.readouterr().out
    assert "Rules broken: 1." in out
    assert "U0 stays the night at B, which does not allow that." in out
    new = tmp_path / "new"
    assert run(["verify", str(new)]) == 0

    edit_cell(new, "changes", "kind", list(pd.read_parquet(new / "changes.parquet").kind).index("breach"), "swap")
    assert run(["verify", str(new)]) != 0
    assert "calendar.overnight" in "".join(capsys.readouterr())
