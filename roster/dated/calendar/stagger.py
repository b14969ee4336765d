"""Counters for units whose own are not known, spread so that heavy work comes at its long-run rate."""

import math

from data.model.scenario import KM_EPSILON
from roster.dated.calendar.cycle import Cycle
from roster.dated.calendar.lines import Line
from roster.dated.calendar.upkeep import Ceiling, Train

# Multiples of the golden ratio spread evenly over 0 to 1, however many are taken.
_GOLDEN = (math.sqrt(5) - 1) / 2


def on_line(unit_id: str, line: Line, rank: int) -> Train:
    """Rostered counters are the cycle's own. The others are the `rank`th of an even spread over the cycle's units."""
    cycle, upkeep = line.cycle, line.cycle.upkeep
    ages = _spread(cycle, (rank + 0.5) / cycle.units, rank)
    ceiling = line_ceiling(line)
    km, minutes = [], []
    for a, activity in enumerate(upkeep.activities):
        run, age = _since_listed(line, activity.id if activity.planned == "roster" else None)
        if a in ages:
            run, age = max(run, ages[a] * cycle.km / cycle.minutes), max(age, ages[a])
        km.append(max(0.0, min(round(run, 3), math.floor(min(ceiling.km[a], run + 1) * 1000) / 1000)))
        minutes.append(int(max(0, min(age, ceiling.minutes[a]))))
    for a in range(len(km)):
        for included in upkeep.completed([a]):
            km[included], minutes[included] = min(km[included], km[a]), min(minutes[included], minutes[a])
    return Train(unit_id, tuple(km), tuple(-age for age in minutes))


def in_reserve(unit_id: str, cycle: Cycle, rank: int) -> Train:
    """A reserve has just come out of the lowest level of heavy work."""
    ages = _spread(cycle, 0.0, cycle.units + rank)
    minutes = [int(ages.get(a, 0)) for a in range(len(cycle.upkeep.activities))]
    return Train(
        unit_id, tuple(float(int(age * cycle.km / cycle.minutes)) for age in minutes), tuple(-m for m in minutes)
    )


def line_ceiling(line: Line, windows: bool = False) -> Ceiling:
    """What a unit may show at minute 0, before the line's first leg, to reach a workshop for each activity in time.

    With `windows`, to reach the cycle's own window for it.
    """
    cycle, limit = line.cycle, line.cycle.upkeep.limit
    if not cycle.stops:
        return limit
    number, stop = next(cycle.stops_from(line.first))
    run, wait = cycle.odometer(number) - cycle.odometer(line.first), line.start(number)
    here, onward = (stop.windows, stop.keeps) if windows else (stop.can, stop.safe)
    km, minutes = (
        [most[a] if a in here else min(most[a], later[a]) for a in range(len(most))]
        for most, later in zip(limit, onward, strict=True)
    )
    return Ceiling(tuple(most + KM_EPSILON - run for most in km), tuple(oldest - wait for oldest in minutes))


def _since_listed(line: Line, activity_id: str | None) -> tuple[float, float]:
    """Km and minutes since the last visit of the line that lists the activity or, with none, since any."""
    cycle = line.cycle
    for (number, stop), _ in zip(cycle.stops_from(line.first, -1), cycle.stops, strict=False):
        if activity_id is None or activity_id in stop.visit.activities:
            return cycle.odometer(line.first) - cycle.odometer(number), -line.start(number)
    return 0.0, 0.0


def _spread(cycle: Cycle, phase: float, rank: int) -> dict[int, float]:
    """The age, in minutes of running, of each activity that is planned on dates. A higher level is always a whole
    number of lower ones old, as doing it reset them."""
    upkeep, pace = cycle.upkeep, cycle.km / cycle.minutes
    planned = [a for a, activity in enumerate(upkeep.activities) if activity.planned != "roster"]
    lives = {a: min(upkeep.limit.km[a] / pace if pace else math.inf, upkeep.limit.minutes[a]) for a in planned}
    # Work falls to the last visit before its limit: on average, half a gap between visits earlier.
    gap = cycle.minutes / max(1, len(cycle.stops))
    draw = (rank * _GOLDEN + 0.5) % 1
    ages: dict[int, float] = {}
    spans: dict[int, float] = {}
    for a in sorted((a for a in planned if lives[a] < math.inf), key=lambda a: lives[a]):
        lower = max((b for b in upkeep.completed([a]) if b in spans), key=lambda b: spans[b], default=None)
        if lower is None:
            spans[a] = max(lives[a] - gap / 2, lives[a] / 2, 1)
            ages[a] = spans[a] * ((phase + _GOLDEN * len(ages)) % 1 if phase else 0)
        else:
            rounds = max(1, int(lives[a] / spans[lower]))
            done, draw = divmod(draw * rounds, 1)
            spans[a], ages[a] = rounds * spans[lower], ages[lower] + done * spans[lower]
    return ages
