"""From tasks to a timetable of single units, which the search can roster, and back."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, pairwise, product

from data.model.clock import DAY
from data.model.cycle import Leg, Roster
from data.model.scenario import Connection, Service
from roster.earlier import EarlierConnection, EarlierRoster, TripKey
from roster.trains.task_tracks import hidden_stands
from roster.trains.tasks import Task, Tasks
from roster.trains.timetable import Timetable, Trains


class UnitTasks:
    """`scenario` has a service for each task. Tasks that differ only in their day share one.

    `alike` gives the same name to the services of all units that run the same trips.
    """

    def __init__(self, timetable: Timetable, trains: Trains) -> None:
        self.timetable, self.trains = timetable, trains
        made = Tasks(timetable, trains)
        self._required = made.required
        self._keys: dict[Task, tuple[str, int]] = {}
        tasks = {task: list(self._legs(task)) for task in made.all}
        ruled = {seat for pair in self._required for seat in pair}
        services: dict[object, Service] = {}
        self.alike: dict[str, str] = {}
        groups: dict[object, str] = {}
        for task, legs in tasks.items():
            own, names = self._service(task, legs), tuple(leg.service_id for leg in legs if leg.service_id)
            key: object = (
                replace(own, days=()),
                names,
                task.seats[0][1],
                task if ruled & set(task.seats) or not names else None,
            )
            known = services.get(key)
            if known is None or own.days[0] in known.days:
                key, known = (
                    key if known is None else task,
                    replace(own, id=f"{'+'.join(names)} ({len(services)})", days=()),
                )
            services[key], self._keys[task] = replace(known, days=(*known.days, *own.days)), (known.id, own.days[0])
            self.alike[known.id] = groups.setdefault((task.fleet, names), known.id)
        self._legs_of = {self._keys[task]: legs for task, legs in tasks.items()}
        given = timetable.scenario
        self.scenario = replace(
            given,
            services=tuple(services.values()),
            connections=tuple(dict.fromkeys(self._connections())),
            closures=(*given.closures, *hidden_stands(given, self._starts(tasks))),
            max_train_units=1,
        )

    def on_trains(self, roster: Roster) -> Roster:
        """The tasks' roster, with each one's trips in its place."""
        legs: list[Leg] = []
        for _, fleet in groupby(roster.legs, key=lambda leg: leg.fleet):
            first_seq = len(legs)
            for number, rotation in groupby(fleet, key=lambda leg: leg.rotation):
                own = [(part, start) for leg in rotation for part, start in self._parts(leg)]
                first = own[0][0].start + own[0][1]
                for seq, (leg, start) in enumerate(own, len(legs) - first_seq):
                    shift = start - (first - first % self.timetable.period)
                    legs.append(replace(leg, seq=seq, start=leg.start + shift, end=leg.end + shift, rotation=number))
        return replace(roster, legs=tuple(legs))

    def of_earlier(self, earlier: EarlierRoster) -> EarlierRoster:
        """Its connections from the end of one task to the start of another."""
        ends: list[dict[tuple[str, TripKey], list[TripKey]]] = [defaultdict(list), defaultdict(list)]
        for task, key in self._keys.items():
            trips = [(leg.service_id, leg.day) for leg in self._legs_of[key] if leg.service_id]
            for own, trip in zip(ends, trips[-1:] + trips[:1], strict=False):
                own[task.fleet, trip].append(key)
        kept = []
        for fleet, inbound, outbound, visit in earlier.connections:
            if (arrivals := ends[0][fleet, inbound]) and (departures := ends[1][fleet, outbound]):
                kept.append(EarlierConnection(fleet, arrivals.pop(), departures.pop(), visit))
        return replace(earlier, connections=tuple(kept))

    def _parts(self, leg: Leg) -> list[tuple[Leg, int]]:
        """Legs, each with the minute from which its times count."""
        if leg.kind != "service":
            return [(leg, 0)]
        return [(part, leg.start) for part in self._legs_of[leg.service_id or "", leg.day or 0]]

    def _starts(self, tasks: dict[Task, list[Leg]]) -> Iterator[tuple[int, list[Leg], int]]:
        for task, legs in tasks.items():
            yield self.timetable.trips[task.seats[0][0]].start - task.lead, legs, task.tail

    def _legs(self, task: Task) -> Iterator[Leg]:
        """With times that count from the task's start."""
        timetable, time = self.timetable, task.lead
        for at, following in pairwise([*(trip for trip, _ in task.seats), task.seats[0][0] if task.ring else None]):
            assert at is not None
            trip = timetable.trips[at]
            end = time + trip.end - trip.start
            where = trip.origin, trip.destination, time, end, trip.km
            if at in timetable.runs:
                yield Leg(task.fleet, 0, "empty", *where, train=f"run {at}")
            else:
                yield Leg(task.fleet, 0, "service", *where, trip.service_id, trip.day, train=f"trip {at}")
            if following is None:
                return
            if run := timetable.run_between(at, following):
                start, there = end + timetable.scenario.turn(trip.destination), timetable.trips[following].origin
                name = f"run {at} {following}" if (at, following) in self.trains.plain else None
                yield Leg(task.fleet, 0, "empty", trip.destination, there, start, start + run[0], run[1], train=name)
            time = end + timetable.minutes(at, following)

    def _service(self, task: Task, legs: list[Leg]) -> Service:
        start = self.timetable.trips[task.seats[0][0]].start - task.lead
        day, departure = divmod(start % self.timetable.period, DAY)
        arrival, km = departure + legs[-1].end + task.tail, round(sum(leg.km for leg in legs), 6)
        return Service("", task.fleet, (day + 1,), legs[0].origin, departure, legs[-1].destination, arrival, km)

    def _connections(self) -> Iterator[Connection]:
        ends = [{task.seats[end]: key[0] for task, key in self._keys.items()} for end in (-1, 0)]
        yield from (Connection(ends[0][one], ends[1][other], "required") for one, other in self._required)
        by_service: list[dict[str | None, set[str]]] = [defaultdict(set), defaultdict(set)]
        for (id, _), legs in self._legs_of.items():
            names = [leg.service_id for leg in legs if leg.service_id]
            for own, name in zip(by_service, names[-1:] + names[:1], strict=False):
                own[name].add(id)
        for rule in (rule for rule in self.timetable.scenario.connections if rule.rule == "forbidden"):
            pairs = product(sorted(by_service[0][rule.from_service]), sorted(by_service[1][rule.to_service]))
            yield from (Connection(*pair, "forbidden") for pair in pairs)
