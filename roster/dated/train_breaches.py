"""The rules of trains that a replan breaks, as rows of `changes`."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from data.model.dated import Calendar, DatedLeg
from data.model.replanning import Change
from data.model.scenario import Scenario, Service
from data.wording import counted, listed
from roster.dated.problem import DatedProblem


def train_breaches(problem: DatedProblem, calendar: Calendar) -> Iterator[Change]:
    scenario, trains, onward = problem.scenario, defaultdict(list), dict[DatedLeg, DatedLeg]()
    if not scenario.has_coupling:
        return
    for leg, after in pairwise([*calendar.legs, None]):
        if leg and leg.train:
            trains[leg.train].append(leg)
            if after and after.train and after.unit_id == leg.unit_id:
                onward[leg] = after
    services = {(t.service_id, t.start): own for t, own in zip(scenario.trips, scenario.trip_services, strict=True)}
    cancelled = {(row.service_id, row.start) for row in calendar.cancellations}
    for train in trains.values():
        first, following = train[0], [onward[leg] for leg in train if leg in onward]
        service = services.get((first.service_id or "", (first.planned_start + problem.dates.phase) % scenario.period))
        if (
            service
            and (first.start >= 0 or not calendar.carried_counters)
            and (lacks := _lacking(scenario, service, train))
        ):
            text = f"{service.id} leaves {first.origin} short of {listed(lacks)}."
            yield Change("breach", first.start, first.origin, text, first.unit_id, service.id, rule="seats")
        for name, start in problem.network.coupling.onward(first.service_id, first.planned_start):
            made = any((leg.service_id, leg.planned_start) == (name, start) for leg in following)
            if not made and start < calendar.horizon and (name, start) not in cancelled:
                text = f"No unit of {first.service_id} runs on as {name}, so its passengers must change."
                yield Change(
                    "breach", first.end, first.destination, text, first.unit_id, first.service_id, rule="through"
                )
        if following and not scenario.station[first.destination].coupling:
            plain = len(train) == len(following) == len(trains[following[0].train or ""])
            for leg in () if plain and len({leg.train for leg in following}) == 1 else following:
                text = f"{leg.unit_id} is coupled or uncoupled at {leg.origin}, which does not allow that."
                yield Change("breach", first.end, leg.origin, text, leg.unit_id, rule="coupling")


def _lacking(scenario: Scenario, service: Service, train: Sequence[DatedLeg]) -> list[str]:
    fleets = [scenario.fleet(leg.fleet) for leg in train]
    lacks = {
        "unit": service.min_units - len(train),
        "seat": service.seats - sum(fleet.seats for fleet in fleets),
        "first-class seat": service.seats_first - sum(fleet.seats_first for fleet in fleets),
    }
    return [counted(count, what) for what, count in lacks.items() if count > 0]
