"""A planner's required and forbidden connections, on dates."""

from collections import defaultdict
from collections.abc import Iterable

from data.model.dated import Cancellation
from data.model.scenario import Scenario
from data.rules.time_axis import Dates
from roster.dated.duties import Node, Rule
from roster.dated.network import Network
from roster.problem import required_pairs


class ConnectionRules:
    """No connection is required to a trip that is cancelled, or that leaves after the `last` minute."""

    def __init__(self, scenario: Scenario, dates: Dates, network: Network, last: int) -> None:
        self._period, self._phase, self._network, self._last = scenario.period, dates.phase, network, last
        self._required = {
            (inbound.service_id, inbound.start): (
                outbound.service_id,
                inbound.end - inbound.start + (outbound.start - inbound.end) % scenario.period,
            )
            for inbound, outbound in required_pairs(scenario)
        }
        self._forbidden = defaultdict(set)
        for connection in scenario.connections:
            if connection.rule == "forbidden":
                self._forbidden[connection.from_service].add(connection.to_service)
        self.ruled = {connection.from_service for connection in scenario.connections}
        self.cancelled: set[int] = set()

    def cancel(self, cancellations: Iterable[Cancellation]) -> None:
        self.cancelled |= {self._network.serial(row.service_id, row.start) for row in cancellations}

    def broken(self, trip: Node | None, following: Node | None) -> Rule | None:
        """The rule that a unit breaks if that is its next trip, or if it has none."""
        if trip is None or trip.id not in self.ruled:
            return None
        if required := self._required.get((trip.id, (trip.planned + self._phase) % self._period)):
            departure = trip.planned + required[1]
            serial = self._network.serial(required[0], departure)
            if (
                departure < self._last
                and serial not in self.cancelled
                and not (following and following.serial == serial)
            ):
                return "required"
        return "forbidden" if following and following.id in self._forbidden[trip.id] else None
