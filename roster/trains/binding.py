"""With each trip's units known, a flow for each fleet finds the bonds and the rides that save units and empty km.

The flow may send half a train through a plain stand, or put a rider where there is no time to couple it. Each such
choice is pressed to be whole or else barred, and the flow is solved again.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from data.arrays import Bools, ints
from data.budget import Budget, OutOfTime
from data.model.compositions import Composition
from roster.trains.circulation import Circulation, Demand
from roster.trains.timetable import Bond, Pair, Timetable, Trains
from roster.trains.turns import short_turns, whole_turns


def bound_together(timetable: Timetable, trains: Trains, budget: Budget) -> Trains:
    fleets = Counter(fleet for units in trains.units for fleet in units)
    for fleet, share in zip(fleets, budget.split(list(fleets.values())), strict=True):
        with suppress(OutOfTime):
            trains = _Binding(timetable, trains, fleet, budget).run(share)
    return trains


class _Binding:
    def __init__(self, timetable: Timetable, trains: Trains, fleet: str, deadline: Budget) -> None:
        self.timetable, self.trains, self.fleet, self.params = timetable, trains, fleet, timetable.params.trains
        self.size, count = ints(list(map(len, trains.units))), ints([units.count(fleet) for units in trains.units])
        loose, tied = np.array([count, count]), np.zeros((2, len(count)), dtype=bool)
        for bond, going in trains.bonds.items():
            loose[[0, 1], bond[:2]] -= going * (bond.fleet == fleet)
        for pair in trains.plain:
            tied[[0, 1], pair] = True
        tied[0, [inbound for inbound, _ in timetable.required]] = True
        self.turns, self.plain = self._turns((count > 0) & (self.size > 1), loose, count == self.size)
        may_ride = ~tied.any(axis=0) & np.all(timetable.may_couple, axis=0)
        may_ride[ints(self.turns).reshape(-1, 2)[self.plain]] = False
        may_ride[list(timetable.runs)] = False
        room = ints([self._room(at) if own else 0 for at, own in enumerate(may_ride & (count > 0))])
        trips, padded = np.flatnonzero(count), self.size > 1
        demand = Demand(
            trips, *(own[trips] for own in (count, *loose, room, timetable.lead * padded, timetable.tail * padded))
        )
        self.flow = Circulation(timetable, demand, self.turns, timetable.paths, deadline)
        self.unpadded = ~padded[trips] & (timetable.lead + timetable.tail > 0)[trips]

    def run(self, budget: Budget) -> Trains:
        flow, params = self.flow, self.params
        whole = self.size[[inbound for inbound, _ in self.turns]]
        barred, no_rides = np.zeros(len(self.turns), dtype=bool), np.zeros(len(self.unpadded), dtype=bool)
        pressed: dict[int, int] = {}
        for rounds_left in reversed(range(params.rounds)):
            self._solve(pressed, barred, no_rides)
            going = flow.flow[flow.bonds]
            halves = self.plain & (going > 0) & (going < whole)
            lacking = flow.lack_time(self.unpadded & (flow.riders > 0))
            if budget.spent or not (halves.any() or lacking.any()):
                break
            no_rides |= lacking | (self.unpadded & (flow.riders == 0) & (rounds_left < params.rounds // 2))
            for turn in np.flatnonzero(halves).tolist():
                ends = flow.ends[turn].tolist()
                if pressed.get(ends[0]) == turn:
                    barred[turn] = True
                    del pressed[ends[0]], pressed[ends[1]]
                elif pressed.keys().isdisjoint(ends):
                    pressed |= dict.fromkeys(ends, turn)
        return self._taken(~halves, ~lacking)

    def _turns(self, long: Bools, loose: np.ndarray, unmixed: Bools) -> tuple[list[Pair], Bools]:
        """Those between this fleet's long trains that it may take, and whether each must be a plain stand."""
        timetable, (after, before), size = self.timetable, self.timetable.may_couple, self.size
        short = short_turns(timetable, long, self.params.runs_in_the_flow)
        turns, plain = [], []
        for first, then in dict.fromkeys(short + whole_turns(timetable, long)):
            by_run, spare = timetable.run_between(first, then), timetable.spare(first, then)
            coupling = timetable.tail[first]
            loosely = after[first] and before[then] and not by_run and coupling <= spare < 2 * coupling
            loosely &= timetable.trips[then].origin not in timetable.crowded
            whole = unmixed[first] and unmixed[then] and size[first] == size[then] == loose[0, first] == loose[1, then]
            if (loosely and loose[0, first] and loose[1, then]) or (
                whole and not (by_run and size[first] > timetable.scenario.max_train_units)
            ):
                turns.append((first, then))
                plain.append(not loosely)
        return turns, np.array(plain, dtype=bool)

    def _room(self, trip: int) -> int:
        """The more units of the fleet that the train may have."""
        more, options = 0, self.timetable.options[trip]
        while self._longer(trip, more + 1) in options:
            more += 1
        return more

    def _longer(self, trip: int, more: int) -> Composition:
        return tuple(sorted((*self.trains.units[trip], *[self.fleet] * more)))

    def _solve(self, pressed: dict[int, int], barred: Bools, no_rides: Bools) -> None:
        flow, params, timetable = self.flow, self.params, self.timetable
        km = flow.km.copy()
        km[flow.bonds] += params.bond_km
        stations = (timetable.trips[inbound].destination for inbound, _ in self.turns)
        crowded = np.array([station in timetable.crowded for station in stations], dtype=bool)
        km[flow.loosing[flow.ends[crowded, 0]]] += params.whole_train_km
        km[flow.loosing[ints(list(pressed))]] += params.pressing_km
        rivals = [any(pressed.get(end, turn) != turn for end in ends) for turn, ends in enumerate(flow.ends.tolist())]
        closed = np.append(flow.bonds[barred | np.array(rivals, dtype=bool)], flow.rides_of(no_rides))
        flow.solve(timetable.unit_km(self.fleet), km, closed)

    def _taken(self, sound_turns: Bools, sound_rides: Bools) -> Trains:
        flow, trains, units = self.flow, self.trains, list(self.trains.units)
        for trip, more in zip(flow.demand.trips.tolist(), (flow.riders * sound_rides).tolist(), strict=True):
            units[trip] = self._longer(trip, more) if more else units[trip]
        going = (flow.flow[flow.bonds] * sound_turns).tolist()
        bonds = {Bond(*pair, self.fleet): count for pair, count in zip(self.turns, going, strict=True) if count}
        plain = {pair for pair, own in zip(self.turns, self.plain, strict=True) if own and (*pair, self.fleet) in bonds}
        given = (
            count * self.timetable.minutes(*bond[:2])
            for bond, count in trains.bonds.items()
            if bond.fleet == self.fleet
        )
        paid = {self.fleet: (flow.unit_minutes + sum(given)) // self.timetable.period}
        return replace(
            trains,
            units=tuple(units),
            bonds=Counter(trains.bonds) + Counter(bonds),
            plain=trains.plain | plain,
            paid={**trains.paid, **paid} if self.timetable.scenario.empty_km_cost else {},
        )
