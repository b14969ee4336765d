"""The rules on trains of several units. Each yields a sentence for every breach."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from data.checker.subjects import RosterRows, turn_minutes
from data.model.cycle import Leg
from data.model.scenario import Scenario


def coupled_legs_agree(rows: RosterRows) -> Iterator[str]:
    period = rows.scenario.period
    for leg in rows.roster.legs if rows.scenario.format > 1 else ():
        if (leg.train is None) != (leg.kind == "visit"):
            yield f"{rows.name(leg)} must have a train if it is a service or an empty run, and none if it is a visit"
    for first, *others in (train.legs for train in rows.trains):
        for leg in others:
            if rows.scenario.format == 1:
                yield f"{rows.name(first)} is a train of {1 + len(others)} units, not one"
                break
            if _run_of(leg, period) != _run_of(first, period):
                yield f"{rows.name(leg)} is of train {leg.train}, but does not run with {rows.name(first)}"


def trains_keep_their_limits(rows: RosterRows) -> Iterator[str]:
    scenario, services = rows.scenario, {service.id: service for service in rows.scenario.services}
    for train in rows.trains if scenario.format > 1 else ():
        first, size = train.legs[0], len(train.legs)
        least, most, lengths = 1, scenario.max_train_units, list[float | None]()
        if first.kind == "service" and (service := services.get(first.service_id or "")):
            least, most = service.min_units, service.max_units or max(service.min_units, most)
            lengths.append(service.max_length_m)
            for kind in ("seats", "seats_first"):
                if (offered := _sum(scenario, train.legs, kind)) < getattr(service, kind):
                    yield f"{rows.name(first)} offers {offered:g} {kind}, and needs {getattr(service, kind)}"
        if not least <= size <= most:
            yield f"{rows.name(first)} has {size} units, and may have {least} to {most}"
        ends = (scenario.station.get(place) for place in (first.origin, first.destination))
        for limit in (*lengths, *(station.max_length_m for station in ends if station)):
            if limit is not None and (length := _sum(scenario, train.legs, "length_m")) > limit + 1e-6:
                yield f"{rows.name(first)} is {length:g} m long, and may be {limit:g} m"
                break
        for one, other in combinations(sorted({leg.fleet for leg in train.legs}), 2):
            if other not in scenario.fleet(one).couples_with and one not in scenario.fleet(other).couples_with:
                yield f"{rows.name(first)} couples {one} with {other}, which do not couple"


def coupling_has_its_place_and_time(rows: RosterRows) -> Iterator[str]:
    scenario = rows.scenario
    if scenario.format == 1:
        return
    sizes = Counter(leg.train for leg in rows.roster.legs if leg.train)
    together = Counter((gap.before.train, gap.after.train, gap.minutes) for gap in rows.gaps)
    for gap in rows.gaps:
        inbound, outbound, station = gap.before.train, gap.after.train, scenario.station.get(gap.before.destination)
        if station is None or inbound is None or outbound is None:
            continue
        if sizes[inbound] == sizes[outbound] == together[inbound, outbound, gap.minutes]:
            continue
        own = scenario.coupling_minutes if station.coupling_minutes is None else station.coupling_minutes
        if not station.coupling:
            yield f"after {rows.name(gap.before)} units are coupled or uncoupled at {station.id}, which forbids that"
        elif gap.minutes < (needed := turn_minutes(scenario, station.id) + own) and not rows.runs_through(gap):
            yield f"{rows.name(gap.after)} follows a stand of {gap.minutes} min with coupling, which needs {needed}"


def through_trains_run_on(rows: RosterRows) -> Iterator[str]:
    made = {(g.before.service_id, g.before.day, g.after.service_id) for g in rows.gaps if rows.runs_through(g)}
    for service in rows.scenario.services:
        for onward in service.continues_as:
            for day in service.days:
                if (service.id, day, onward) not in made:
                    yield f"no unit of service {service.id} of day {day} runs on as the next {onward}"


def _run_of(leg: Leg, period: int) -> tuple[object, ...]:
    return leg.kind, leg.service_id, leg.day, leg.origin, leg.destination, leg.start % period, leg.end - leg.start


def _sum(scenario: Scenario, legs: Sequence[Leg], setting: str) -> float:
    return sum(getattr(scenario.fleet(leg.fleet), setting) for leg in legs)
