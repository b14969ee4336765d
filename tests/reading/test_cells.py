"""Each case is a whole column, because one value can settle how another is read."""

from datetime import UTC, date, datetime, time, timedelta

import pytest

from data.io.reading.cells import Choice, Flag, Peers, Words
from data.io.reading.clocks import Clock
from data.io.reading.days import Days
from data.io.reading.findings import BadValue
from data.io.reading.moments import Timestamp
from data.io.reading.numbers import Number

KM = Number(0, 20_000)


def parsed(kind, cells, separator=","):
    return list(map(kind.parser(Peers(cells, cells, separator)), cells))


@pytest.mark.parametrize(
    ("cells", "separator", "values"),
    [
        (["12.5", "1e3", "12.", ".5", 7, 2.5], ",", [12.5, 1000, 12, 0.5, 7, 2.5]),
        (["12,5", "1.234,5", "1 234,5", "1'234,5"], ";", [12.5, 1234.5, 1234.5, 1234.5]),
        (["7.500", "12,5"], ";", [7500, 12.5]),
        (["7,500", "12,5"], ";", [7.5, 12.5]),
        (["7,500", "12.5"], ",", [7500, 12.5]),
        (["7.500", "12.5"], ",", [7.5, 12.5]),
        (["7.512", "450"], ",", [7.512, 450]),
        (["7.500", "450.000"], ",", [7.5, 450]),
        (["0,500", "\uff11\uff12"], ";", [0.5, 12]),
    ],
)
def test_numbers_that_their_column_settles(cells, separator, values):
    assert parsed(KM, cells, separator) == values


@pytest.mark.parametrize(
    ("kind", "cells", "separator"),
    [
        (KM, ["7.500", "7,500", "12.5"], ";"),
        (KM, ["7.500", "450"], ","),
        (KM, ["7,500"], ";"),
        (KM, ["7.512"], ";"),
        (KM, ["7.500", "12.5", "12,5"], ";"),
        (Number(large=True), ["7.512"], ","),
    ],
)
def test_a_number_that_reads_two_ways_is_refused(kind, cells, separator):
    with pytest.raises(BadValue, match="thousands separator or a decimal mark"):
        parsed(kind, cells, separator)


@pytest.mark.parametrize("cell", ["nan", "inf", "1e999", "n/a", "12 km", "1,2,3", "-1", "20001", "1_0", True])
def test_what_is_not_a_number_in_range(cell):
    with pytest.raises(BadValue):
        parsed(KM, [cell])


def test_whole_numbers():
    assert parsed(Number(whole=True), ["12.0", 3.0]) == [12, 3]
    assert parsed(Number(whole=True, large=True), ["1,300", "2,000"]) == [1300, 2000]
    with pytest.raises(BadValue, match="whole"):
        parsed(Number(whole=True), ["12.5"])


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        (["06:05", "6:05", "06:05:00", "6h05", "6:05 AM", "6:05 p.m.", "12:05 am"], [365] * 5 + [1085, 5]),
        (["25:10", "01:10+1", "1 day, 1:10:00", "110:29"], [1510, 1510, 1510, 6629]),
        ([time(6, 4, 59, 999_000), timedelta(hours=25, minutes=10)], [365, 1510]),
        (["6.05", "0.25", "23,50"], [365, 25, 1430]),
        ([6.05, 7.3, 8], [365, 450, 480]),
        ([0.253472222, 0.25, 1.048611111], [365, 360, 1510]),
        (["0605", "1830"], [365, 1110]),
    ],
)
def test_times(cells, minutes):
    assert parsed(Clock(), cells) == minutes


@pytest.mark.parametrize(
    "cells", [["6.5"], [0.25], ["365"], ["1230"], ["6.25", "6.75"], [6.5, 7.25], ["6:65"], ["06:05:30"], ["13:00 pm"]]
)
def test_times_that_are_ambiguous_or_wrong(cells):
    with pytest.raises(BadValue):
        parsed(Clock(), cells)


@pytest.mark.parametrize(
    ("period", "cell", "days"),
    [
        (7, "Mon Wed", (1, 3)),
        (7, "MON\u2013fri", (1, 2, 3, 4, 5)),
        (7, "Saturday to Monday", (1, 6, 7)),
        (7, "1, 3; 5-6", (1, 3, 5, 6)),
        (7, "weekends", (6, 7)),
        (7, 3.0, (3,)),
        (7, [1, 2], (1, 2)),
        (14, "Mon 10", (1, 8, 10)),
        (14, "13-2", (1, 2, 13, 14)),
        (5, "Mon-Fri", (1, 2, 3, 4, 5)),
        (1, "daily", (1,)),
    ],
)
def test_days(period, cell, days):
    assert parsed(Days(period), [cell]) == [days]


@pytest.mark.parametrize(
    ("period", "cell"), [(7, "8"), (7, "0"), (7, "12348"), (7, "Lux"), (7, 1.3), (1, "Mon-Fri"), (7, date(2026, 1, 5))]
)
def test_days_that_the_period_does_not_have(period, cell):
    with pytest.raises(BadValue):
        parsed(Days(period), [cell])


@pytest.mark.parametrize(
    "cells",
    [
        ["2026-02-01 22:00"],
        ["2026-02-01T22:00:00"],
        ["01.02.2026 22:00"],
        ["1 Feb 2026 10:00 PM"],
        ["01/02/2026 22:00", "13/02/2026 06:00"],
        ["02/01/2026 22:00", "02/13/2026 06:00"],
        [datetime(2026, 2, 1, 21, 59, 59, 999_000)],
    ],
)
def test_dates(cells):
    assert parsed(Timestamp(), cells)[0] == datetime(2026, 2, 1, 22)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("01/02/2026 22:00", "day or the month"),
        ("2026-02-01", "no time"),
        ("2026-02-30 10:00", "not a day"),
        ("46054.5", "serial number"),
        (datetime(2026, 2, 1, 22, tzinfo=UTC), "time zone"),
    ],
)
def test_dates_that_are_refused(cell, cause):
    with pytest.raises(BadValue, match=cause):
        parsed(Timestamp(), [cell])


def test_words():
    assert parsed(Words(["deep clean"]), ["I deep clean,II", "['I' 'II']", ["I"]]) == [
        ("I", "deep clean", "II"),
        ("I", "II"),
        ("I",),
    ]
    assert parsed(Choice(("late_arrival",)), ["Late arrival"]) == ["late_arrival"]
    assert parsed(Flag(), ["Yes", "no", True, 0, 1.0]) == [True, False, True, False, True]
