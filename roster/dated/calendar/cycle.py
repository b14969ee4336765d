"""A fleet's cycle as the calendar reads it: its legs lap after lap, and what falls due at each of its visits."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from data.model.cycle import Leg, Step, Visit
from data.model.plan import Plan
from data.model.scenario import KM_EPSILON
from roster.dated.calendar.upkeep import Ceiling, Upkeep, Work
from roster.dated.calendar.way import Way, way_of


@dataclass(frozen=True)
class Stop:
    """A visit of the cycle. `way` counts from its start; `km_on` is run until the next."""

    visit: Visit
    leg: int
    way: Way | None
    km_on: float
    can: Work
    # The activities that the cycle keeps room for here.
    windows: Work
    # A unit that leaves within `safe` reaches the next workshop that can do each activity; within `keeps`, its next
    # window. Both are read at the visit's start.
    safe: Ceiling
    keeps: Ceiling
    due: Ceiling


class Cycle:
    """One fleet's cycle. Its legs are numbered on through every lap, in both directions."""

    def __init__(self, plan: Plan, fleet: str) -> None:
        self.fleet, self.units = fleet, plan.roster.fleet_units[fleet]
        self.upkeep = Upkeep(plan.scenario, fleet)
        self.legs = sorted((leg for leg in plan.roster.legs if leg.fleet == fleet), key=lambda leg: leg.seq)
        self.minutes = self.units * plan.scenario.period
        self._km = [*accumulate((leg.km for leg in self.legs), initial=0.0)]
        self.km = self._km[-1]
        steps = defaultdict(list)
        for step in plan.steps:
            steps[step.visit_id].append(step)
        self.stops = self._stops({visit.visit_id: visit for visit in plan.roster.visits}, steps)
        self._stop_legs = [stop.leg for stop in self.stops]
        # What a unit may show that is to be fit for any duty from a workshop.
        self.any_duty = {w: self._lowest(w) for w in dict.fromkeys(stop.visit.workshop for stop in self.stops)}

    def leg(self, number: int) -> Leg:
        return self.legs[number % len(self.legs)]

    def start(self, number: int) -> int:
        return self.leg(number).start + number // len(self.legs) * self.minutes

    def end(self, number: int) -> int:
        return self.leg(number).end + number // len(self.legs) * self.minutes

    def odometer(self, number: int) -> float:
        """The km before the leg."""
        return self._km[number % len(self.legs)] + number // len(self.legs) * self.km

    def duty_share(self, a: int) -> float:
        """The share of an activity's limit that an average duty, from one visit to the next, uses up."""
        limit = self.upkeep.limit
        return max(self.km / (limit.km[a] or 1), self.minutes / (limit.minutes[a] or 1)) / len(self.stops)

    def first_leg(self, minute: int) -> int:
        """The leg that is under way at the minute, or else the next."""
        lap = (minute - self.legs[0].start) // self.minutes
        number = lap * len(self.legs) + bisect_left(self.legs, minute - lap * self.minutes, key=lambda leg: leg.start)
        return number - (self.end(number - 1) > minute)

    def stops_from(self, number: int, direction: int = 1) -> Iterator[tuple[int, Stop]]:
        """Each stop with its leg's number, for ever: from this leg on, or backwards from the one before it."""
        lap, within = divmod(number, len(self.legs))
        count = lap * len(self.stops) + bisect_left(self._stop_legs, within) - (direction < 0)
        while self.stops:
            lap, index = divmod(count, len(self.stops))
            yield lap * len(self.legs) + self.stops[index].leg, self.stops[index]
            count += direction

    def _stops(self, visits: Mapping[str, Visit], steps: Mapping[str, Sequence[Step]]) -> list[Stop]:
        upkeep = self.upkeep
        every = range(len(upkeep.activities))
        rostered = [a for a in every if upkeep.activities[a].planned == "roster"]
        found = {n: visits[leg.visit_id or ""] for n, leg in enumerate(self.legs) if leg.kind == "visit"}
        ways, can, windows = {}, {}, {}
        for n, visit in found.items():
            listed = upkeep.completed(upkeep.index[name] for name in visit.activities)
            way = way_of(steps[visit.visit_id], upkeep.modes(visit.workshop, listed))
            options = [upkeep.modes(visit.workshop, upkeep.completed([a])) for a in every]
            ways[n] = way.shifted(-visit.start) if way else None
            can[n] = frozenset(a for a in every if options[a])
            windows[n] = frozenset(a for a in rostered if a in listed or (way and way.doing(options[a])))
        safe = self._ceilings(list(found), lambda n, a: a in can[n])
        keeps = self._ceilings(list(found), lambda n, a: a in (windows[n] if a in rostered else can[n]))
        stops = []
        for n, following in zip(found, [*found, *(n + len(self.legs) for n in found)][1:], strict=False):
            due = (
                tuple(kept[a] if a in windows[n] else least[a] if a in can[n] else math.inf for a in every)
                for kept, least in zip(keeps[n], safe[n], strict=True)
            )
            km_on = self.odometer(following) - self.odometer(n)
            stops.append(Stop(found[n], n, ways[n], km_on, can[n], windows[n], safe[n], keeps[n], Ceiling(*due)))
        return stops

    def _ceilings(self, visits: list[int], offers: Callable[[int, int], bool]) -> dict[int, Ceiling]:
        """Each limit, less the way to the next visit that offers the activity.

        Where that is too far for any unit, the work is done if it can be, and the recount tells whether it sufficed.
        """
        km: dict[int, list[float]] = {n: [] for n in visits}
        minutes: dict[int, list[float]] = {n: [] for n in visits}
        for a, (most, oldest) in enumerate(zip(*self.upkeep.limit, strict=True)):
            offering = [n for n in visits if offers(n, a)]
            offering += [n + len(self.legs) for n in offering[:1]]
            for n in visits:
                then = offering[bisect_right(offering, n)] if offering else None
                km_left = -1 if then is None else most + KM_EPSILON - self.odometer(then) + self.odometer(n)
                minutes_left = -1 if then is None else oldest - self.start(then) + self.start(n)
                hopeless = 0 if offers(n, a) else math.inf
                km[n].append(km_left if km_left >= 0 else hopeless)
                minutes[n].append(minutes_left if minutes_left >= 0 else hopeless)
        return {n: Ceiling(tuple(km[n]), tuple(minutes[n])) for n in visits}

    def _lowest(self, workshop: str) -> Ceiling:
        ceilings = [stop.safe for stop in self.stops if stop.visit.workshop == workshop]
        return Ceiling(*(tuple(map(min, zip(*side, strict=True))) for side in zip(*ceilings, strict=True)))
