"""When each unit's next heavy work should be done, further ahead than a window reaches."""

from collections.abc import Sequence

import numpy as np

from data.model.clock import DAY
from roster.arrays import Bools, Floats
from roster.dated.lines import DatedRotation
from roster.dated.maintenance import Maintenance, Work
from roster.dated.params import DatedParams
from roster.dated.units import Unit

# Work is booked this long before its limit, but by no more than this share of it.
_MARGIN_DAYS, _MARGIN_SHARE = 1.0, 0.03
# A unit runs at its own pace, so it has this long after the window that it is booked for.
_GRACE_DAYS = 1.5
# No work is booked more than this share of its life before its limit.
_EARLIEST = 0.3


def book(units: Sequence[Unit], rotations: Sequence[DatedRotation], now: int, params: DatedParams) -> None:
    """Bundle each unit's levels, and give each job the last free long window before it is due.

    A window is lost if no unit uses it. So where several jobs fall due together, some must be done early.
    """
    maintenance = units[0].maintenance
    if not maintenance.heavy.any():
        return
    life = maintenance.limit / maintenance.daily
    jobs = []
    for unit in units:
        readings = unit.readings(unit.history[-1].status, now)
        left = _bundled(
            maintenance, life - readings / maintenance.daily - np.minimum(_MARGIN_DAYS, _MARGIN_SHARE * life), params
        )
        first = left[maintenance.heavy].min()
        due = maintenance.heavy & (left <= first)
        jobs.append((unit, readings, left, due, maintenance.completed(_work(maintenance, due)), first))
    windows = _long_windows(maintenance, rotations, now, params.booking_days)
    for unit, readings, left, due, work, first in sorted(jobs, key=lambda job: (-len(job[4]), -job[5], job[0].number)):
        soonest = first - _EARLIEST * life[due].min()
        if first < params.booking_days and (
            suited := [w for w in windows if soonest <= w[0] <= first and work <= w[1]]
        ):
            windows.remove(window := suited[-1])
            left = np.where(due, min(first, window[0] + _GRACE_DAYS), left)
        booked = np.minimum(readings + left * maintenance.daily, maintenance.limit)
        unit.promised = np.array(
            [
                not heavy or unit.promises.get(c.activity, now) > now
                for c, heavy in zip(maintenance.counters, maintenance.heavy, strict=True)
            ],
            dtype=float,
        )
        unit.booked = np.where(unit.promised, maintenance.limit, booked)


def _work(maintenance: Maintenance, counters: Bools) -> Work:
    return frozenset(counter.activity for counter, chosen in zip(maintenance.counters, counters, strict=True) if chosen)


def _bundled(maintenance: Maintenance, left: Floats, params: DatedParams) -> Floats:
    """The days until each counter's work, where a higher level comes with a lower one rather than soon after it."""
    life, heavy = maintenance.limit / maintenance.daily, np.flatnonzero(maintenance.heavy).tolist()
    for high in sorted(heavy, key=lambda at: life[at]):
        included = maintenance.completed(frozenset([maintenance.counters[high].activity])) - {
            maintenance.counters[high].activity
        }
        lower = [at for at in heavy if maintenance.counters[at].activity in included]
        if lower:
            low = max(lower, key=lambda at: life[at])
            if left[high] < left[low] + params.bundling * life[low]:
                left[high] = min(left[high], left[low])
                left[lower] = np.minimum(left[lower], left[high])
    return left


def _long_windows(
    maintenance: Maintenance, rotations: Sequence[DatedRotation], now: int, days: int
) -> list[tuple[float, Work]]:
    """In how many days each comes, and what it has time for."""
    windows = []
    for rotation in rotations:
        for at, booking in rotation.bookings.items():
            if maintenance.is_long(booking):
                first = (rotation.lap.legs[at].start - rotation.dates.phase - now) % rotation.lap.period
                windows += [(minute / DAY, booking.able) for minute in range(first, days * DAY, rotation.lap.period)]
    return sorted(windows, key=lambda window: (window[0], -len(window[1])))
