"""Tasks: the runs of trips that one unit must stay on.

Where a task begins or ends in a longer train, it takes in the time for coupling. So however tasks are connected, the
rules of trains hold.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from data.rules.counters import counters_of
from roster.stopovers import rostered
from roster.trains.timetable import Pair, Timetable, Trains

# A trip, by its place in the timetable, and one of its units, by its place in the train.
Seat = tuple[int, int]


@dataclass(frozen=True)
class Task:
    """`lead` and `tail` are the minutes for coupling before its first trip and after its last.

    One that is a `ring` leads back to its own first trip, and lasts until it must turn for that.
    """

    fleet: str
    seats: tuple[Seat, ...]
    lead: int
    tail: int
    ring: bool


class Tasks:
    """`required` are the pairs of seats that the search must connect, with or without a visit between them."""

    def __init__(self, timetable: Timetable, trains: Trains) -> None:
        self.timetable, self.trains = timetable, trains
        self.required: list[tuple[Seat, Seat]] = []
        self.all = list(self._chained(self._locks()))

    def _pads(self, first: int, then: int) -> tuple[int, int]:
        """For coupling after the one trip, and before the other."""
        timetable, units = self.timetable, self.trains.units
        return int(timetable.tail[first]) * (len(units[first]) > 1), int(timetable.lead[then]) * (len(units[then]) > 1)

    def _is_locked(self, first: int, then: int) -> bool:
        """Whether the search could not be trusted to keep a bond, or would not be able to make it."""
        timetable, (after, before) = self.timetable, self.timetable.may_couple
        if (first, then) in timetable.through or first in timetable.runs or then in timetable.runs:
            return True
        if (first, then) in self.trains.plain and len(self.trains.units[first]) > 1:
            crowded = timetable.trips[first].destination in timetable.crowded
            if crowded or not (after[first] and before[then]):
                return True
        return 0 <= timetable.spare(first, then) < sum(self._pads(first, then))

    def _locks(self) -> dict[Seat, Seat]:
        units, locks = self.trains.units, dict[Seat, Seat]()
        taken = set[Seat](), set[Seat]()
        for (first, then, fleet), count in self.trains.bonds.items():
            locked = self._is_locked(first, then)
            for _ in range(count if locked or (first, then) in self.timetable.required else 0):
                one, other = (
                    next((trip, at) for at, own in enumerate(units[trip]) if own == fleet and (trip, at) not in seats)
                    for trip, seats in zip((first, then), taken, strict=True)
                )
                taken[0].add(one)
                taken[1].add(other)
                if locked:
                    locks[one] = other
                else:
                    self.required.append((one, other))
        return locks

    def _chained(self, locks: dict[Seat, Seat]) -> Iterator[Task]:
        timetable, units = self.timetable, self.trains.units
        seats = [(trip, at) for trip, own in enumerate(units) for at in range(len(own))]
        led, seen = set(locks.values()), set[Seat]()
        # What is left after the chains are rings.
        for head in sorted(seats, key=led.__contains__):
            chain: list[Seat] = []
            seat: Seat | None = head
            while seat and seat not in seen:
                seen.add(seat)
                chain.append(seat)
                seat = locks.get(seat)
            if chain and head in led:
                self.required.append((chain[-1], head))
                yield Task(units[head[0]][head[1]], tuple(chain), 0, timetable.spare(chain[-1][0], head[0]), True)
            elif chain:
                tail, lead = self._pads(chain[-1][0], head[0])
                yield Task(units[head[0]][head[1]], tuple(chain), lead, tail, False)


def harmful_chains(timetable: Timetable, trains: Trains) -> Iterator[list[Pair]]:
    """Tasks that leave no way to a workshop in time, and rings apart from a fleet's one rotation."""
    scenario, tasks = timetable.scenario, Tasks(timetable, trains).all if trains.plain else []
    sizes, share = Counter(task.fleet for task in tasks), timetable.params.trains.longest_task
    counters = {fleet: [c for activity in rostered(scenario, fleet) for c in counters_of(activity)] for fleet in sizes}
    for task in (task for task in tasks if task.ring or len(task.seats) > 1):
        pairs = list(pairwise(trip for trip, _ in (*task.seats, *task.seats[: task.ring])))
        trips = [timetable.trips[trip] for trip, _ in task.seats]
        km = sum(trip.km for trip in trips) + sum(run[1] for pair in pairs if (run := timetable.run_between(*pair)))
        minutes = sum(trip.end - trip.start for trip in trips) + sum(timetable.minutes(*pair) for pair in pairs)
        apart = scenario.fleet(task.fleet).rotations == "one" and sizes[task.fleet] > 1
        if (task.ring and (apart or counters[task.fleet])) or not all(
            counter.allows(km / share, minutes / share) for counter in counters[task.fleet]
        ):
            yield pairs
