"""Where and when units may couple, and the stands that are too short to be left to chance."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from data.model.clock import DAY
from data.model.scenario import Scenario, Trip


class Stands:
    """If coupling is `free`, it is allowed everywhere and takes no time."""

    def __init__(self, scenario: Scenario, free: bool = False) -> None:
        self.scenario, self.free = scenario, free

    def allows_coupling(self, station: str) -> bool:
        return self.free or self.scenario.station[station].coupling

    def coupling_minutes(self, station: str) -> int:
        own = self.scenario.station[station]
        if self.free or not own.coupling:
            return 0
        return self.scenario.coupling_minutes if own.coupling_minutes is None else own.coupling_minutes

    def roomy(self, station: str) -> int:
        """The shortest stand that has time both after a train's arrival and before another's departure."""
        return self.scenario.turn(station) + 2 * self.coupling_minutes(station)

    def may_couple(self, trip: Trip) -> tuple[bool, bool]:
        """After its arrival, and before its departure."""
        before = self.roomy(trip.origin)
        return tuple(  # type: ignore[return-value]
            self.allows_coupling(station) and not self._stables(station, start, self.roomy(station))
            for station, start in ((trip.destination, trip.end), (trip.origin, trip.start - before))
        )

    def short(self, most: int) -> Iterator[tuple[int, int, bool]]:
        """Pairs of trips that need a bond to share a unit, and whether the stand has time for coupling.

        Where a whole train must stay together, they are those of its `most` next departures.
        """
        scenario, departures = self.scenario, defaultdict(list)
        forbidden = {(c.from_service, c.to_service) for c in scenario.connections if c.rule == "forbidden"}
        for at, trip in sorted(enumerate(scenario.trips), key=lambda pair: pair[1].start):
            departures[trip.origin].append(at)
        for first, trip in enumerate(scenario.trips):
            station, line = trip.destination, departures[trip.destination]
            turn, whole = scenario.turn(station), not self.may_couple(trip)[0]
            soonest = bisect_left(line, (trip.end + turn) % scenario.period, key=lambda at: scenario.trips[at].start)
            for rank in range(len(line)):
                following = scenario.trips[then := line[(soonest + rank) % len(line)]]
                wait = (following.start - trip.end) % scenario.period
                if wait < turn or (wait >= self.roomy(station) and not (whole and rank < most)):
                    break
                if (trip.service_id, following.service_id) not in forbidden and not self._stables(
                    station, trip.end, wait
                ):
                    yield first, then, self.allows_coupling(station) and wait >= turn + self.coupling_minutes(station)

    def _stables(self, station: str, start: int, minutes: int) -> bool:
        """Whether such a stand would break the station's rule on nights."""
        banned = not self.free and not self.scenario.station[station].overnight
        return banned and minutes > self.scenario.turn(station) and (self.scenario.night_time - start) % DAY < minutes


def through_pairs(scenario: Scenario) -> dict[tuple[int, int], None]:
    """Each trip with each that it runs on as, by their places in `scenario.trips`."""
    trips, places = scenario.trips, defaultdict(list)
    for at, trip in enumerate(trips):
        places[trip.service_id].append(at)
    return {
        (first, min(places[onward], key=lambda at: (trips[at].start - trips[first].end) % scenario.period)): None
        for service in scenario.services
        for onward in service.continues_as
        for first in places[service.id]
    }
