"""The rules on trains of several units, round a cycle and on dates. Each yields a sentence for every breach."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from data.checker.itineraries import AnyLeg, Itineraries
from data.checker.subjects import turn_minutes
from data.checker.through import runs_through
from data.model.scenario import Fleet, Scenario, Service


def coupled_legs_agree(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    for kind in ("service", "empty", "visit") if rows.scenario.format > 1 else ():
        for leg in rows.of_kind(kind):
            if (leg.train is None) != (kind == "visit"):
                yield f"{rows.name(leg)} must have a train if it is a run, and none if it is a visit"
    for train in rows.trains:
        first, others = train[0], train[1:]
        if others and rows.scenario.format == 1:
            yield f"{rows.name(first)} is a train of {1 + len(others)} units, not one"
        for other in others:
            if rows.run_of(other) != rows.run_of(first):
                yield f"{rows.name(other)} is of train {other.train}, but does not run with {rows.name(first)}"


def trains_keep_their_limits(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    for train in rows.trains if rows.scenario.format > 1 else ():
        first, service = train[0], rows.service_of(train[0])
        if not rows.is_past(first):
            units = [rows.scenario.fleet(leg.fleet) for leg in train]
            faults = list(_excesses(rows.scenario, service, units, (first.origin, first.destination)))
            if service and not any(rows.lists_breach("seats", leg, leg.start) for leg in train):
                faults += _shortages(service, units)
            for fault in faults:
                yield f"{rows.name(first)} {fault}"


def coupling_has_its_place_and_time(rows: Itineraries[AnyLeg]) -> Iterator[str]:
    scenario = rows.scenario
    if scenario.format == 1:
        return
    sizes = {train[0].train: len(train) for train in rows.trains}
    together = Counter((gap.before.train, gap.after.train, gap.minutes) for gap in rows.gaps)
    for gap in rows.gaps:
        inbound, outbound, station = gap.before.train, gap.after.train, scenario.station.get(gap.before.destination)
        if station is None or inbound is None or outbound is None:
            continue
        if sizes.get(inbound) == sizes.get(outbound) == together[inbound, outbound, gap.minutes]:
            continue
        own = scenario.coupling_minutes if station.coupling_minutes is None else station.coupling_minutes
        if not station.coupling:
            if not rows.lists_breach("coupling", gap.before, gap.before.end):
                yield f"after {rows.name(gap.before)} units couple or uncouple at {station.id}, which forbids that"
        elif gap.minutes < (needed := turn_minutes(scenario, station.id) + own) and not runs_through(rows, gap):
            yield f"{rows.name(gap.after)} follows a stand of {gap.minutes} min with coupling, which needs {needed}"


def _shortages(service: Service, units: Sequence[Fleet]) -> Iterator[str]:
    for what, offered, needed in (
        ("units", len(units), service.min_units),
        ("seats", sum(unit.seats for unit in units), service.seats),
        ("seats_first", sum(unit.seats_first for unit in units), service.seats_first),
    ):
        if offered < needed:
            yield f"has {offered} {what}, and needs {needed}"


def _excesses(
    scenario: Scenario, service: Service | None, units: Sequence[Fleet], ends: Sequence[str]
) -> Iterator[str]:
    most = (
        service.max_units or max(service.min_units, scenario.max_train_units) if service else scenario.max_train_units
    )
    if len(units) > most:
        yield f"has {len(units)} units, and may have {most}"
    limits = [thing.max_length_m for thing in (service, *map(scenario.station.get, ends)) if thing]
    length, longest = sum(unit.length_m for unit in units), min((m for m in limits if m is not None), default=math.inf)
    if length > longest + 1e-6:
        yield f"is {length:g} m long, and may be {longest:g} m"
    for one, other in combinations(dict.fromkeys(units), 2):
        if other.id not in one.couples_with and one.id not in other.couples_with:
            yield f"couples {one.id} with {other.id}, which do not couple"
