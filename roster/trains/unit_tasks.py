"""From trains to a timetable of single units, which the search can roster, and back.

A task is a run of trips that one unit must stay on. Where it begins or ends in a longer train, it takes in the time
for coupling. So whatever the search makes of the tasks keeps the rules of trains.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, product

from data.model.clock import DAY
from data.model.cycle import Leg, Roster
from data.model.scenario import Connection, Scenario, Service
from data.rules.empty_runs import ways
from roster.trains.choosing import Trains
from roster.trains.stands import Stands, through_pairs

# A trip, by its place in `scenario.trips`, and one of its units, by its place in the train.
Seat = tuple[int, int]


@dataclass(frozen=True)
class Task:
    """`lead` and `tail` are the minutes for coupling before its first trip and after its last."""

    fleet: str
    seats: tuple[Seat, ...]
    lead: int
    tail: int


class UnitTasks:
    """`timetable` is the scenario with a service for each task. Tasks that differ only in their day share one."""

    def __init__(self, scenario: Scenario, trains: Trains) -> None:
        self.scenario, self.trains, self.stands = scenario, trains, Stands(scenario)
        # Pairs of seats that the search must connect itself, with or without a visit between them.
        self._required: list[tuple[Seat, Seat]] = []
        self._tasks: dict[tuple[str | None, int | None], Task] = {}
        tasks = list(self._chained(self._locks()))
        ruled = {seat for pair in self._required for seat in pair}
        services: dict[object, Service] = {}
        ids: dict[Task, str] = {}
        for task in tasks:
            own = self._service(task)
            names = tuple(scenario.trips[trip].service_id for trip, _ in task.seats)
            key = replace(own, days=()), names, task.seats[0][1], task if ruled & set(task.seats) else None
            known = services.get(key) or replace(own, id=f"{names[0]} ({len(services)})", days=())
            services[key], ids[task] = replace(known, days=(*known.days, *own.days)), known.id
            self._tasks[known.id, own.days[0]] = task
        self.timetable = replace(
            scenario,
            services=tuple(services.values()),
            links=tuple(ways(scenario)),
            connections=tuple(dict.fromkeys(self._connections(ids))),
            max_train_units=1,
        )

    def on_trains(self, roster: Roster) -> Roster:
        """The timetable's roster, with each task's trips in its place."""
        legs: list[Leg] = []
        for _, fleet in groupby(roster.legs, key=lambda leg: leg.fleet):
            first_seq = len(legs)
            for _, rotation in groupby(fleet, key=lambda leg: leg.rotation):
                own = [part for leg in rotation for part in self._legs(leg)]
                shift = own[0].start - own[0].start % self.scenario.period
                numbered = enumerate(own, len(legs) - first_seq)
                legs += [replace(leg, seq=seq, start=leg.start - shift, end=leg.end - shift) for seq, leg in numbered]
        return replace(roster, legs=tuple(legs))

    def _wait(self, first: int, then: int) -> int:
        return (self.scenario.trips[then].start - self.scenario.trips[first].end) % self.scenario.period

    def _coupling(self, trip: int, station: str) -> int:
        return self.stands.coupling_minutes(station) * (len(self.trains.units[trip]) > 1)

    def _locks(self) -> dict[Seat, Seat]:
        """The bonds that the search could not be trusted to keep, or would not be able to make."""
        trips, units, through = self.scenario.trips, self.trains.units, through_pairs(self.scenario)
        locks: dict[Seat, Seat] = {}
        taken = [set[Seat](), set[Seat]()]
        for (first, then, fleet), count in self.trains.bonds.items():
            station = trips[first].destination
            least = self.scenario.turn(station) + self._coupling(first, station) + self._coupling(then, station)
            whole = len(units[first]) > 1 and not (
                self.stands.may_couple(trips[first])[0] and self.stands.may_couple(trips[then])[1]
            )
            same_place = trips[then].origin == station
            locked = (first, then) in through or (same_place and (whole or self._wait(first, then) < least))
            for _ in range(count if locked or (first, then) in self.trains.required else 0):
                free = ((end, trip) for end, trip in enumerate((first, then)))
                one, other = (
                    next(
                        s for at, own in enumerate(units[trip]) if own == fleet and (s := (trip, at)) not in taken[end]
                    )
                    for end, trip in free
                )
                taken[0].add(one)
                taken[1].add(other)
                if locked:
                    locks[one] = other
                else:
                    self._required.append((one, other))
        return locks

    def _chained(self, locks: dict[Seat, Seat]) -> Iterator[Task]:
        trips, units = self.scenario.trips, self.trains.units
        seats = [(trip, at) for trip, own in enumerate(units) for at in range(len(own))]
        led, seen = set(locks.values()), set[Seat]()
        # What is left after the chains are rings, each of which is cut open after its longest stand.
        after = {other: self._wait(one[0], other[0]) for one, other in locks.items()}
        for head in sorted(seats, key=lambda seat: (seat in led, -after.get(seat, 0))):
            chain: list[Seat] = []
            seat: Seat | None = head
            while seat and seat not in seen:
                seen.add(seat)
                chain.append(seat)
                seat = locks.get(seat)
            if not chain:
                continue
            (first, at), (last, _) = chain[0], chain[-1]
            pads = self._coupling(first, trips[first].origin), self._coupling(last, trips[last].destination)
            if head in led:
                self._required.append((chain[-1], head))
            yield Task(units[first][at], tuple(chain), *((0, 0) if head in led else pads))

    def _starts(self, task: Task) -> list[int]:
        """Of its trips, from the task's own."""
        starts = [task.lead]
        for (first, _), (then, _) in zip(task.seats, task.seats[1:], strict=False):
            trip = self.scenario.trips[first]
            starts.append(starts[-1] + trip.end - trip.start + self._wait(first, then))
        return starts

    def _service(self, task: Task) -> Service:
        trips = [self.scenario.trips[trip] for trip, _ in task.seats]
        day, departure = divmod((trips[0].start - task.lead) % self.scenario.period, DAY)
        arrival = departure + self._starts(task)[-1] + trips[-1].end - trips[-1].start + task.tail
        km = round(sum(trip.km for trip in trips), 6)
        return Service("", task.fleet, (day + 1,), trips[0].origin, departure, trips[-1].destination, arrival, km)

    def _connections(self, ids: dict[Task, str]) -> Iterator[Connection]:
        ends: list[dict[Seat, str]] = [{task.seats[end]: id for task, id in ids.items()} for end in (-1, 0)]
        yield from (Connection(ends[0][one], ends[1][other], "required") for one, other in self._required)
        by_service: list[dict[str, set[str]]] = [defaultdict(set), defaultdict(set)]
        for own, seats in zip(by_service, ends, strict=True):
            for (trip, _), id in seats.items():
                own[self.scenario.trips[trip].service_id].add(id)
        for rule in (rule for rule in self.scenario.connections if rule.rule == "forbidden"):
            pairs = product(sorted(by_service[0][rule.from_service]), sorted(by_service[1][rule.to_service]))
            yield from (Connection(*pair, "forbidden") for pair in pairs)

    def _legs(self, leg: Leg) -> Sequence[Leg]:
        if leg.kind != "service":
            return [leg]
        task = self._tasks[leg.service_id, leg.day]
        trips = zip((self.scenario.trips[trip] for trip, _ in task.seats), self._starts(task), strict=True)
        return [
            Leg(
                *(leg.fleet, 0, "service", trip.origin, trip.destination),
                *(leg.start + start, leg.start + start + trip.end - trip.start, trip.km, trip.service_id, trip.day),
                rotation=leg.rotation,
            )
            for trip, start in trips
        ]
