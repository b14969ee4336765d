"""Which service each one turns into, and how regular that is."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from data.model.clock import DAY
from data.model.plan import Plan
from data.rules.laps import laps_of


@dataclass(frozen=True)
class Turn:
    """A connection, with the days of the inbound service on which it is made. Times are minutes of the day."""

    station: str
    arrival: int
    inbound: str
    days: tuple[int, ...]
    outbound: str
    origin: str
    departure: int
    minutes: int
    way: str


def turns(plan: Plan) -> list[Turn]:
    """By station and time. One that is made on several days, or by several units, is listed once."""
    days: dict[tuple[tuple[str, int, str], tuple[str, str, int, int, str]], set[int]] = defaultdict(set)
    for lap in laps_of(plan.scenario, plan.roster):
        for each in lap.onward():
            first, then = each.inbound, each.outbound
            come = first.destination, first.end % DAY, first.service_id or ""
            days[come, (then.service_id or "", then.origin, then.start % DAY, each.minutes, each.way)].add(
                first.day or 1
            )
    found = (Turn(come[0], come[1], come[2], tuple(sorted(own)), *go) for (come, go), own in days.items())
    return sorted(found, key=lambda turn: (turn.station, turn.arrival, turn.inbound, turn.days))


def regularity(plan: Plan) -> float:
    """The share of trips that go on as their service most often does, not counting one trip of each service."""
    following: dict[tuple[str | None, int | None], set[str | None]] = defaultdict(set)
    for lap in laps_of(plan.scenario, plan.roster):
        for each in lap.onward():
            following[each.inbound.service_id, each.inbound.day].add(each.outbound.service_id)
    counts: dict[str | None, Counter[frozenset[str | None]]] = defaultdict(Counter)
    for (service_id, _), services in following.items():
        counts[service_id][frozenset(services)] += 1
    repeats = len(following) - len(counts)
    return round((sum(max(own.values()) for own in counts.values()) - len(counts)) / repeats, 4) if repeats else 1.0
