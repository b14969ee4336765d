"""Minutes of the period, in a planner's words."""

from collections.abc import Iterable
from itertools import groupby

DAY = 1440
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def clock(minute: int) -> str:
    """`06:30`."""
    return f"{minute % DAY // 60:02d}:{minute % 60:02d}"


def day_name(minute: int, period: int) -> str:
    """`Tue` in a weekly period, `day 9` in any other."""
    day = minute % period // DAY
    return WEEKDAYS[day] if period == 7 * DAY else f"day {day + 1}"


def day_list(days: Iterable[int], period_days: int) -> str:
    """`daily`, `Mon-Fri Sun` or `days 1-5 9`. Days count from 1."""
    own = sorted(days)
    if len(own) == period_days:
        return "daily"
    names = WEEKDAYS if period_days == 7 else [str(day + 1) for day in range(period_days)]
    runs = ([names[day - 1] for _, day in run] for _, run in groupby(enumerate(own), lambda pair: pair[1] - pair[0]))
    text = " ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else " ".join(run) for run in runs)
    return text if period_days == 7 else f"day{'s' * (len(own) > 1)} {text}"


def moment(minute: int, period: int) -> str:
    """`Tue 20:00`, or only the clock where every day is the same."""
    return clock(minute) if period == DAY else f"{day_name(minute, period)} {clock(minute)}"


def span(start: int, end: int, period: int) -> str:
    """`Tue 20:00 to Wed 06:30`."""
    return f"{moment(start, period)} to {moment(end, period)}"


def duration(minutes: int) -> str:
    """`45 min`, `8 h` or `8 h 10 min`."""
    hours, rest = divmod(minutes, 60)
    if not hours:
        return f"{rest} min"
    return f"{hours} h {rest} min" if rest else f"{hours} h"
