"""Which units run together, and where they couple and uncouple."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from data.model.cycle import Leg, Roster
from data.model.dated import Calendar, DatedLeg
from data.model.scenario import Scenario
from data.rules.laps import laps_of

AnyLeg = Leg | DatedLeg


class Formation(NamedTuple):
    """A unit in a longer train: the others, the parts that were coupled to make it, and those that it is split into."""

    others: tuple[str, ...]
    joined: int
    split: int


def in_cycle(scenario: Scenario, roster: Roster) -> dict[AnyLeg, Formation]:
    laps = laps_of(scenario, roster) if scenario.has_coupling else []
    names = {leg: f"{leg.fleet} line {lap.line(leg.start)}" for lap in laps for leg in lap.legs}
    return _formations(names, ((a, b, start - a.end) for lap in laps for a, b, start in lap.successions()))


def on_dates(scenario: Scenario, calendar: Calendar) -> dict[AnyLeg, Formation]:
    legs = sorted(calendar.legs if scenario.has_coupling else (), key=lambda leg: (leg.unit_id, leg.start, leg.end))
    stands = ((a, b, b.start - a.end) for a, b in pairwise(legs) if a.unit_id == b.unit_id)
    return _formations({leg: leg.unit_id for leg in legs}, stands)


def couplings(scenario: Scenario, roster: Roster) -> int:
    """The times in a period that two parts are coupled into one train."""
    return sum({leg.train: own.joined - 1 for leg, own in in_cycle(scenario, roster).items()}.values())


def _formations(
    names: Mapping[Leg, str] | Mapping[DatedLeg, str], stands: Iterable[tuple[AnyLeg, AnyLeg, int]]
) -> dict[AnyLeg, Formation]:
    trains: dict[str, list[tuple[AnyLeg, str]]] = defaultdict(list)
    for leg, name in names.items():
        if leg.train:
            trains[leg.train].append((leg, name))
    came, went = defaultdict(set), defaultdict(set)
    for before, after, minutes in stands:
        came[after.train].add((before.train or before.visit_id, minutes))
        went[before.train].add((after.train or after.visit_id, minutes))

    def seats(train: str) -> Iterator[tuple[AnyLeg, Formation]]:
        for leg, _ in trains[train]:
            others = tuple(name for other, name in trains[train] if other is not leg)
            yield leg, Formation(others, len(came[train]) or 1, len(went[train]) or 1)

    return dict(seat for train, units in trains.items() if len(units) > 1 for seat in seats(train))
