"""Each day's duties: the services that one unit runs from one night to the next."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from data.model.clock import DAY, day_list
from data.model.cycle import Leg
from data.model.plan import Plan
from data.rules.laps import Onward, laps_of


@dataclass(frozen=True)
class DailyDuty:
    """One that is run on several `days` is listed once. `km` are in service, and times are minutes of the day.

    `services` has a note in brackets wherever the unit does not simply turn. `then` says what its units do next.
    """

    number: int
    fleet: str
    days: tuple[int, ...]
    origin: str
    start: int
    destination: str
    end: int
    km: float
    services: tuple[str, ...]
    then: tuple[str, ...]


class _Worked(NamedTuple):
    """A duty on one day of the period."""

    day: int
    trips: Sequence[Onward]

    @property
    def first(self) -> Leg:
        return self.trips[0].inbound

    @property
    def key(self) -> tuple[str, tuple[tuple[int, str], ...]]:
        notes = [f" ({trip.way})" if trip.way else "" for trip in self.trips[:-1]] + [""]
        legs = (trip.inbound for trip in self.trips)
        return self.first.fleet, tuple(
            (g.start % DAY, f"{g.service_id}{note}") for g, note in zip(legs, notes, strict=True)
        )


def duties(plan: Plan) -> list[DailyDuty]:
    """Numbered by fleet, and then by the time at which they start."""
    night, period_days = plan.scenario.night_time, plan.scenario.period_days
    same = defaultdict(list)
    for worked, following in _worked(plan):
        same[worked.key].append((worked, following.key))
    ordered = sorted(same, key=lambda key: (key[0], (key[1][0][0] - night) % DAY, key))
    numbers = {key: number for number, key in enumerate(ordered, 1)}
    found = []
    for key in ordered:
        then = defaultdict(set)
        for worked, after in sorted(same[key], key=lambda pair: pair[0].day):
            then[", ".join(filter(None, (worked.trips[-1].way, f"duty {numbers[after]}")))].add(worked.day)
        days = tuple(sorted(set().union(*then.values())))
        first, last = worked.first, worked.trips[-1].inbound
        found.append(
            DailyDuty(
                *(numbers[key], first.fleet, days, first.origin, first.start % DAY, last.destination, last.end % DAY),
                round(sum(trip.inbound.km for trip in worked.trips), 1),
                tuple(text for _, text in key[1]),
                tuple(f"{day_list(own, period_days)}: " * (len(then) > 1) + what for what, own in then.items()),
            )
        )
    return found


def _worked(plan: Plan) -> Iterator[tuple[_Worked, _Worked]]:
    """Each with the next one of its unit."""
    night, period_days = plan.scenario.night_time, plan.scenario.period_days
    for lap in laps_of(plan.scenario, plan.roster):
        trips = sorted(lap.onward(), key=lambda trip: (trip.inbound.start - night) % lap.minutes)
        days = groupby(trips, key=lambda trip: (trip.inbound.start - night) % lap.minutes // DAY)
        worked = [_Worked(day % period_days + 1, list(own)) for day, own in days]
        yield from zip(worked, worked[1:] + worked[:1], strict=True)
