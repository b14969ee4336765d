"""Counters for units whose own are not known."""

from dataclasses import replace

import numpy as np

from data.model.clock import DAY
from data.model.scenario import Scenario
from data.rules.counters import counters_of
from roster.dated.lines import DatedRotation
from roster.dated.maintenance import Maintenance
from roster.dated.units import Start

# No unit is assumed to be nearer to its heavy work than so many days, or than this share of the work's life.
_CLEAR_DAYS, _CLEAR_SHARE = 5.0, 0.2
# The days of running that a unit needs in hand, to be sure of reaching a workshop.
_REACH_DAYS = 2.0


def staggered(start: Start, maintenance: Maintenance, rank: int, units: int) -> Start:
    """With the work that is planned on dates spread evenly over so many units, so that it comes at its long-run rate.

    A higher level is a whole number of lower ones old, as doing it reset them. A reserve, whose rank is beyond the
    units, has just had the lowest.
    """
    lives = {
        a.id: life
        for a in maintenance.activities
        if a.planned == "reserve" and (life := maintenance.life(a.id)) < np.inf
    }
    ages: dict[str, float] = {}
    spans: dict[str, float] = {}
    turns: dict[str, int] = {}
    for activity in sorted(lives, key=lambda activity: lives[activity]):
        lower = max(
            (a for a in maintenance.completed(frozenset([activity])) if a in spans),
            key=lambda a: (spans[a], a),
            default=None,
        )
        if lower is None:
            place = (rank + len(ages) * units // 2) % units + 0.5 if rank < units else 0
            spans[activity] = lives[activity] - min(_CLEAR_DAYS, _CLEAR_SHARE * lives[activity])
            ages[activity], turns[activity] = spans[activity] * place / units, rank
        else:
            rounds = max(1, int(lives[activity] / lives[lower] + 1e-6))
            turns[activity], done = divmod(turns[lower], rounds)
            spans[activity], ages[activity] = rounds * spans[lower], ages[lower] + done * spans[lower]
    km = {activity: float(int(age * maintenance.daily_km)) for activity, age in ages.items()}
    done_at = {activity: start.joins - int(age * DAY) for activity, age in ages.items()}
    return replace(start, km={**km, **start.km}, done={**done_at, **start.done})


def as_on_line(start: Start, maintenance: Maintenance, line: tuple[DatedRotation, int, int] | None) -> Start:
    """With each counter that is still unknown as the cycle has it there, and no older than work that includes it."""
    km, done = dict(start.km), dict(start.done)
    for activity in maintenance.activities:
        run, minute = (line and line[0].since_listed(*line[1:], activity.id)) or (0.0, start.joins)
        including = [a.id for a in maintenance.activities if activity.id in maintenance.completed(frozenset([a.id]))]
        km.setdefault(activity.id, round(min([run, *(start.km[a] for a in including if a in start.km)]), 3))
        done.setdefault(
            activity.id, min(start.joins, max([minute, *(start.done[a] for a in including if a in start.done)]))
        )
    return replace(start, km=km, done=done)


def within_cut_limits(start: Start, maintenance: Maintenance, before: Scenario) -> Start:
    """Where a limit has been cut to below a counter, or nearly so, the unit keeps as much in hand as it had `before`.

    The counter was only assumed, and under the new limit it would not have been assumed so high.
    """
    old = {(c.activity, c.timed): c.limit for a in before.activities_of(start.fleet) for c in counters_of(a)}
    km, done = dict(start.km), dict(start.done)
    readings = -np.array(maintenance.resets_of(km, done))
    for counter, reading, daily in zip(maintenance.counters, readings.tolist(), maintenance.daily, strict=True):
        cut = old.get((counter.activity, counter.timed), 0) - counter.limit
        if 0 < cut < np.inf and reading > counter.limit - _REACH_DAYS * daily:
            lowered = max(0, reading - cut)
            if counter.timed:
                done[counter.activity] = -int(lowered)
            else:
                km[counter.activity] = round(lowered, 3)
    return replace(start, km=km, done=done)
