"""A scenario: timetable, maintenance rules, workshops and stations. Times are minutes from 00:00 of day 1."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from typing import Literal

from data.model.clock import DAY

FORMATS = (1, 2)
DEFAULT_FLEET = "main"
PLATFORM = "platform"
SIDING = "siding"
# Kilometres are floats, so a sum may pass its limit by rounding alone.
KM_EPSILON = 1e-6


@dataclass(frozen=True)
class ForFleets:
    """Something that may be limited to some fleets. No fleets means all."""

    fleets: tuple[str, ...] = field(default=(), kw_only=True)

    def serves(self, fleet: str) -> bool:
        return not self.fleets or fleet in self.fleets


@dataclass(frozen=True)
class Activity(ForFleets):
    id: str
    tasks: Mapping[str, int]
    expiry_km: float | None = None
    expiry_days: float | None = None
    tolerance: float = 0.0
    includes: tuple[str, ...] = ()
    planned: Literal["roster", "reserve"] = "roster"

    @property
    def every_visit(self) -> bool:
        return self.expiry_km is None and self.expiry_days is None

    @property
    def limit_km(self) -> float | None:
        return None if self.expiry_km is None else round(self.expiry_km * (1 + self.tolerance), 6)

    @property
    def limit_minutes(self) -> int | None:
        return None if self.expiry_days is None else int(round(self.expiry_days * DAY * (1 + self.tolerance), 6))

    def share_used(self, km: float, days: float) -> float | None:
        """How much of the expiry has run, in km or in days, whichever is more."""
        pairs = (km, self.expiry_km), (days, self.expiry_days)
        return max((used / expiry for used, expiry in pairs if expiry), default=None)


@dataclass(frozen=True)
class Area(ForFleets):
    id: str
    tracks: int
    tasks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Route:
    id: str
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Workshop(ForFleets):
    id: str
    station: str
    access_minutes: int
    access_km: float
    move_minutes: int
    areas: tuple[Area, ...]
    routes: tuple[Route, ...]

    @cached_property
    def area(self) -> Mapping[str, Area]:
        return {area.id: area for area in self.areas}

    def routes_for(self, fleet: str, tasks: Iterable[str]) -> tuple[Route, ...]:
        """The routes that are open to the fleet and offer all of the tasks."""
        needed = set(tasks)
        return tuple(
            route
            for route in self.routes
            if self.serves(fleet)
            and all(self.area[step].serves(fleet) for step in route.steps)
            and needed <= {task for step in route.steps for task in self.area[step].tasks}
        )


@dataclass(frozen=True)
class Station:
    """`None` is no limit on tracks or length, or the scenario's own time."""

    id: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None
    turn_minutes: int | None = None
    platforms: int | None = None
    sidings: int | None = None
    platform_minutes: int = 5
    # False: no empty run starts or ends here, though one may pass through.
    empty_runs: bool = True
    # False: no stand longer than the turn time covers the scenario's `night_time`.
    overnight: bool = True
    coupling: bool = True
    coupling_minutes: int | None = None
    max_length_m: float | None = None

    @property
    def limited(self) -> bool:
        return self.platforms is not None or self.sidings is not None


@dataclass(frozen=True)
class Fleet:
    """A kind of unit. `cost` is that of owning one for a period."""

    id: str
    seats: int = 0
    seats_first: int = 0
    length_m: float = 0.0
    cost: float = 1.0
    couples_with: tuple[str, ...] = ()
    rotations: Literal["one", "any"] = "one"


@dataclass(frozen=True)
class Service:
    """`days` count from 1. Times count from 00:00 of the service's day, and `arrival` is after `departure`.

    Its train may have units of `fleet` and of the `other_fleets`.
    """

    id: str
    fleet: str
    days: tuple[int, ...]
    origin: str
    departure: int
    destination: str
    arrival: int
    km: float
    other_fleets: tuple[str, ...] = ()
    min_units: int = 1
    max_units: int | None = None
    seats: int = 0
    seats_first: int = 0
    max_length_m: float | None = None
    continues_as: tuple[str, ...] = ()

    @property
    def fleets(self) -> tuple[str, ...]:
        return self.fleet, *self.other_fleets


@dataclass(frozen=True)
class Trip:
    """A service on one of its days. `start` lies in the first period."""

    service_id: str
    day: int
    fleet: str
    origin: str
    destination: str
    start: int
    end: int
    km: float


@dataclass(frozen=True)
class Link:
    """It holds for the way back too, unless it is `one_way` or, in format 2, that way has a link of its own."""

    origin: str
    destination: str
    minutes: int
    km: float
    one_way: bool = False


@dataclass(frozen=True)
class Closure:
    """Tracks lost in every period. `start` lies in the first period, and `end` at most a period later."""

    place: str
    area: str
    tracks: int
    start: int
    end: int


@dataclass(frozen=True)
class DatedClosure:
    """Tracks lost once. Only the calendar sees it."""

    place: str
    area: str
    tracks: int
    start: datetime
    end: datetime


@dataclass(frozen=True)
class Connection:
    """A rule on which service a unit runs next; empty runs and a visit may lie between the two.

    Required: wherever `to_service` leaves within 24 hours of an arrival of `from_service`, the unit's next service is
    the first such departure. Forbidden: the service after `from_service` is never `to_service`.
    """

    from_service: str
    to_service: str
    rule: Literal["required", "forbidden"]


@dataclass(frozen=True)
class Unit:
    """A real train: its counters by activity, where it is at the start, and from when it is fit to run."""

    id: str
    fleet: str
    km_since: Mapping[str, float]
    days_since: Mapping[str, float] = field(default_factory=dict)
    last_done: Mapping[str, datetime] = field(default_factory=dict)
    location: str | None = None
    available_from: datetime | None = None


@dataclass(frozen=True)
class Scenario:
    """`stations` holds every station that anything names, and no workshop shares an id with one."""

    name: str
    period_days: int
    turn_minutes: int
    activities: tuple[Activity, ...] = ()
    workshops: tuple[Workshop, ...] = ()
    services: tuple[Service, ...] = ()
    stations: tuple[Station, ...] = ()
    # None: empty runs go wherever a service does, at its best time.
    links: tuple[Link, ...] | None = None
    closures: tuple[Closure, ...] = ()
    dated_closures: tuple[DatedClosure, ...] = ()
    units: tuple[Unit, ...] = ()
    connections: tuple[Connection, ...] = ()
    # The most units that a fleet's cycle may take.
    max_units: Mapping[str, int] = field(default_factory=dict)
    night_time: int = 180
    # Sentences on input that was invented or assumed, repeated in the summary and the report.
    assumptions: tuple[str, ...] = ()
    format: int = 1
    # The fleets that differ from the default.
    fleet_settings: tuple[Fleet, ...] = ()
    max_train_units: int = 1
    coupling_minutes: int = 0
    # The cost of an empty km, if units and empty km are to be traded.
    empty_km_cost: float | None = None
    # The most vehicle blocks that the operator's own plan has under way at once, to compare with.
    operator_blocks: int | None = None

    @property
    def period(self) -> int:
        return self.period_days * DAY

    @cached_property
    def fleets(self) -> tuple[str, ...]:
        return tuple(sorted({fleet for service in self.services for fleet in service.fleets}))

    def fleet(self, id: str) -> Fleet:
        return next((fleet for fleet in self.fleet_settings if fleet.id == id), None) or Fleet(id)

    def most_units(self, service: Service) -> int:
        return service.max_units or max(service.min_units, self.max_train_units)

    @cached_property
    def has_coupling(self) -> bool:
        """Whether a train may have several units, or runs on as another."""
        return any(self.most_units(service) > 1 or service.continues_as for service in self.services)

    @property
    def has_choice_of_trains(self) -> bool:
        return self.has_coupling or any(service.other_fleets for service in self.services)

    def cost_of(self, fleet_units: Mapping[str, int]) -> float:
        return round(sum(self.fleet(fleet).cost * units for fleet, units in fleet_units.items()), 6)

    @cached_property
    def activity(self) -> Mapping[str, Activity]:
        return {activity.id: activity for activity in self.activities}

    @cached_property
    def workshop(self) -> Mapping[str, Workshop]:
        return {workshop.id: workshop for workshop in self.workshops}

    @cached_property
    def station(self) -> Mapping[str, Station]:
        return {station.id: station for station in self.stations}

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        trips = []
        for s in self.services:
            for day in s.days:
                start = ((day - 1) * DAY + s.departure) % self.period
                end = start + s.arrival - s.departure
                trips.append(Trip(s.id, day, s.fleet, s.origin, s.destination, start, end, s.km))
        return tuple(trips)

    @cached_property
    def departures(self) -> Mapping[str, list[int]]:
        """Of each service, from 00:00 of day 1."""
        departures: dict[str, list[int]] = {}
        for service in self.services:
            departures.setdefault(service.id, []).extend((day - 1) * DAY + service.departure for day in service.days)
        return departures

    @cached_property
    def service_fleets(self) -> Mapping[str, set[str]]:
        """Those that may run a service on some day."""
        fleets: dict[str, set[str]] = {}
        for service in self.services:
            fleets.setdefault(service.id, set()).update(service.fleets)
        return fleets

    @property
    def trip_services(self) -> list[Service]:
        """The service of each trip."""
        return [service for service in self.services for _ in service.days]

    @property
    def cyclic(self) -> "Scenario":
        """All that a cycle rests on."""
        tasks = self.tasks_of(self.activity)
        plain = self._with_areas(lambda _, area: replace(area, tasks=tuple(t for t in area.tasks if t in tasks)))
        return replace(plain, name="", dated_closures=(), units=(), assumptions=(), operator_blocks=None)

    def offering(self, task: str, area_id: str, workshop_id: str | None) -> "Scenario":
        """With the task offered in that area: of one workshop, or of each that has it."""

        def widened(workshop: Workshop, area: Area) -> Area:
            named = area.id == area_id and workshop_id in (None, workshop.id) and task not in area.tasks
            return replace(area, tasks=(*area.tasks, task)) if named else area

        return self._with_areas(widened)

    def _with_areas(self, changed: Callable[[Workshop, Area], Area]) -> "Scenario":
        workshops = (replace(w, areas=tuple(changed(w, area) for area in w.areas)) for w in self.workshops)
        return replace(self, workshops=tuple(workshops))

    def turn(self, place: str) -> int:
        """The shortest stand. At a workshop there is none."""
        if place not in self.station:
            return 0
        own = self.station[place].turn_minutes
        return self.turn_minutes if own is None else own

    def coupling_time(self, place: str) -> int:
        """What coupling adds to the turn time. It is free at a workshop, and never happens where it is forbidden."""
        if (station := self.station.get(place)) is None or not station.coupling:
            return 0
        return self.coupling_minutes if station.coupling_minutes is None else station.coupling_minutes

    def tracks(self, place: str) -> dict[str, int | None]:
        """The tracks of each area of a workshop or a station. `None` is no limit."""
        if place in self.workshop:
            return {area.id: area.tracks for area in self.workshop[place].areas}
        return {PLATFORM: self.station[place].platforms, SIDING: self.station[place].sidings}

    def closures_at(self, place: str) -> list[Closure]:
        return [closure for closure in self.closures if closure.place == place]

    def activities_of(self, fleet: str) -> tuple[Activity, ...]:
        return tuple(activity for activity in self.activities if activity.serves(fleet))

    def completed(self, fleet: str, activity_ids: Iterable[str]) -> tuple[str, ...]:
        """These activities, those due at every visit and all that they include, in the scenario's order."""
        pending = [*activity_ids, *(a.id for a in self.activities_of(fleet) if a.every_visit)]
        found: set[str] = set()
        while pending:
            if (activity_id := pending.pop()) not in found:
                found.add(activity_id)
                pending.extend(self.activity[activity_id].includes)
        return tuple(a.id for a in self.activities_of(fleet) if a.id in found)

    def tasks_of(self, activity_ids: Iterable[str]) -> dict[str, int]:
        """Each task of the activities once, for the longest time that any of them gives it."""
        tasks: dict[str, int] = {}
        for activity_id in activity_ids:
            for task, minutes in self.activity[activity_id].tasks.items():
                tasks[task] = max(minutes, tasks.get(task, 0))
        return tasks
