"""How things stand at minute 0: a unit on each line, work that is under way, and the units left over."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple

from data.model.clock import DAY
from data.model.scenario import KM_EPSILON, Scenario
from data.rules.time_axis import Dates
from roster.dated.calendar import stagger, words
from roster.dated.calendar.begun import Begun, going_on
from roster.dated.calendar.cycle import Cycle
from roster.dated.calendar.detours import Approach
from roster.dated.calendar.known import Known
from roster.dated.calendar.lines import lines_of
from roster.dated.calendar.matching import Match, line_whereabouts, match
from roster.dated.calendar.upkeep import Ceiling, Train


class Start(NamedTuple):
    """A line's unit before its first leg, where it has been `since`."""

    train: Train
    approach: Approach
    since: int
    begun: Begun | None = None


@dataclass
class Opening:
    """`faults` leave no calendar."""

    scenario: Scenario
    dates: Dates
    names: set[str]
    # Whether every unit carries on from where an earlier calendar had it, so that nothing may be added to the past.
    seamless: bool
    # Whether units may leave their lines and workshops for runs that the cycle does not have.
    detours: bool
    cycles: dict[str, Cycle] = field(default_factory=dict)
    on_lines: list[Start] = field(default_factory=list)
    in_reserve: list[tuple[Train, Begun]] = field(default_factory=list)
    # By fleet, the units that have no line and are in no workshop yet, the least worn first.
    spares: dict[str, list[Train]] = field(default_factory=dict)
    # Spare units that no workshop takes: each with its fleet, the station where it stands, and since when.
    stabled: list[tuple[Train, str, str, int]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Units whose assumed counters did not suit a changed cycle.
    lowered: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def add_fleet(self, cycle: Cycle, units: Sequence[Known], real: bool) -> None:
        self.cycles[cycle.fleet] = cycle
        matches = match(self.scenario, lines_of(cycle, self.dates), units, real, self.detours)
        self.on_lines += [self._on_line(found, rank, real) for rank, found in enumerate(matches)]
        taken = {found.unit.id for found in matches if found.unit}
        others = [unit for unit in units if unit.id not in taken]
        self._add_spares(cycle, others, real)
        moved = [(m.unit.id, line_whereabouts(m.approach.line).place) for m in matches if m.unit and m.moved]
        moved += [(u.id, "a workshop") for u in others if u.where and not u.visit and cycle.upkeep.workshops]
        self.seamless &= not moved and len(taken) == len(matches)
        self.notes += words.opening_notes(cycle, units, len(matches) - len(taken), moved)

    def spare(self, cycle: Cycle, number: int) -> Train:
        """The fleet's spare units, and after them as many invented ones as are asked for."""
        known = self.spares[cycle.fleet]
        if number < len(known):
            return known[number]
        return stagger.in_reserve(next(islice(self._free_names(cycle), number - len(known), None)), cycle, number)

    def _on_line(self, found: Match, rank: int, real: bool) -> Start:
        approach, unit, line = found.approach, found.unit, found.approach.line
        self.names.add(name := unit.id if unit else next(self._free_names(line.cycle)))
        train, since = stagger.on_line(name, line, rank), line.end(line.first - 1)
        if unit is None:
            return Start(train, approach, since)
        ceiling = approach.ceiling()
        train = self._fitted(_overlaid(_within(train, ceiling), unit, line.cycle), line.cycle, ceiling, real)
        begun = None if found.moved else self._begun(unit, line.cycle, train, approach)
        if unit.where and not found.moved and (begun or not (unit.run or unit.visit)):
            since = unit.where.since
        elif approach.runs:
            first = approach.runs[0]
            since = first.start - (self.scenario.turn(first.origin) if first.origin in self.scenario.station else 0)
        elif approach.visit:
            since = approach.visit.start
        return Start(train, approach, since, begun)

    def _add_spares(self, cycle: Cycle, units: Sequence[Known], real: bool) -> None:
        upkeep, spares = cycle.upkeep, []
        # Days may run out while a unit stands idle.
        idle = Ceiling(tuple(km + KM_EPSILON for km in upkeep.limit.km), (math.inf,) * len(upkeep.index))
        for rank, unit in enumerate(units):
            train = self._fitted(_overlaid(stagger.in_reserve(unit.id, cycle, rank), unit, cycle), cycle, idle, real)
            if begun := self._begun(unit, cycle, train):
                self.in_reserve.append((train, begun))
            elif upkeep.workshops:
                spares.append(train)
            else:
                self.stabled.append((train, cycle.fleet, self._stabling(unit, cycle), -DAY))
        self.spares[cycle.fleet] = sorted(
            spares, key=lambda train: sum(upkeep.share(train, a, 0) for a in upkeep.heavy)
        )

    def _begun(self, unit: Known, cycle: Cycle, train: Train, approach: Approach | None = None) -> Begun | None:
        begun = going_on(unit.visit, cycle, train, approach, unit.overridden) if unit.visit else None
        if unit.visit and not begun:
            self.seamless = False
            self.notes.append(f"{unit.id}'s visit {unit.visit.leg.visit_id} no longer suits it, and is planned anew.")
        return begun

    def _fitted(self, train: Train, cycle: Cycle, ceiling: Ceiling, real: bool) -> Train:
        """Real counters that are too high are a fault. Assumed ones are lowered."""
        if (passed := ceiling.passed(train, 0)) and real:
            self.faults += [words.out_of_reach(train, cycle.upkeep, a, ceiling) for a in passed]
        elif passed:
            self.lowered.append(train.id)
            return _within(train, ceiling)
        return train

    def _stabling(self, unit: Known, cycle: Cycle) -> str:
        """Where the unit is or else, if there is one, a station with room for any number."""
        stations = self.scenario.station
        places = [*([unit.where.place] if unit.where else []), *(leg.origin for leg in cycle.legs), *stations]
        options = [stations[place] for place in places if place in stations]
        return min(options, key=lambda station: None not in (station.platforms, station.sidings)).id

    def _free_names(self, cycle: Cycle) -> Iterator[str]:
        names = (f"{cycle.fleet}-{number:0{max(2, len(str(cycle.units)))}d}" for number in count(1))
        return (name for name in names if name not in self.names)


def _within(train: Train, ceiling: Ceiling) -> Train:
    km = tuple(km if km <= most else max(0, math.floor(most)) for km, most in zip(train.km, ceiling.km, strict=True))
    done = tuple(-int(max(0, min(-at, oldest))) for at, oldest in zip(train.done, ceiling.minutes, strict=True))
    return Train(train.id, tuple(map(float, km)), done)


def _overlaid(assumed: Train, unit: Known, cycle: Cycle) -> Train:
    """The unit's own counters. Each other is assumed, but no older than a known one that would have reset it."""
    upkeep = cycle.upkeep
    km, done = [], []
    for a, activity in enumerate(upkeep.activities):
        resetting = [other.id for b, other in enumerate(upkeep.activities) if a in upkeep.completed([b])]
        km.append(unit.km.get(activity.id, min(assumed.km[a], *(unit.km.get(b, assumed.km[a]) for b in resetting))))
        latest = max(assumed.done[a], *(unit.done.get(b, assumed.done[a]) for b in resetting))
        done.append(unit.done.get(activity.id, latest))
    return Train(assumed.id, tuple(km), tuple(done))
