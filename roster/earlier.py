"""What an earlier roster has between its services."""

from itertools import groupby

from data.model.cycle import Leg, Roster, Visit
from roster.problem import TripKey


def earlier_connections(roster: Roster | None) -> dict[TripKey, TripKey]:
    connections: dict[TripKey, TripKey] = {}
    for _, legs in groupby(roster.legs if roster else (), key=lambda leg: leg.fleet):
        trips = [_key(leg) for leg in legs if leg.kind == "service"]
        connections.update(zip(trips, trips[1:] + trips[:1], strict=True))
    return connections


def earlier_visits(roster: Roster) -> dict[TripKey, Visit]:
    """Each visit, by the service before it."""
    visits = {visit.visit_id: visit for visit in roster.visits}
    following, last = {}, None
    for leg in roster.legs:
        if leg.kind == "service":
            last = _key(leg)
        elif last and leg.visit_id in visits:
            following[last] = visits[leg.visit_id]
    return following


def _key(leg: Leg) -> TripKey:
    return leg.service_id or "", leg.day or 0
