"""Where late trains overfill a station, one of them waits: outside it, or on a siding."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from data.model.dated import DatedLeg
from data.model.scenario import PLATFORM, SIDING
from data.rules.stands import dated_stands
from data.rules.track_load import TrackLoad
from roster.dated.replan.draft import Draft
from roster.dated.replan.setting import NoReplan, Setting


class Hold(NamedTuple):
    """A unit needs a track for a time: as its leg at index `leg` arrives or, if `boarding`, before that leaves."""

    start: int
    end: int
    unit: str
    leg: int
    boarding: bool = False


# A station's id, and whether only its platforms count.
Resource = tuple[str, bool]


class Stations:
    """Remembers what it has counted, as most units keep their legs from one draft to the next."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting
        self._limited = {station.id: station for station in setting.scenario.stations if station.platforms is not None}
        self._legs: dict[str, Sequence[DatedLeg]] = {}
        self._holds: dict[Resource, dict[str, list[Hold]]] = defaultdict(dict)
        self._first: dict[Resource, int | None] = {}
        self._closures: object = None

    def first_overflow(self, draft: Draft) -> tuple[int, Resource] | None:
        self._recount(draft)
        for resource in self._holds.keys() - self._first.keys():
            held = [(hold.start, hold.end) for own in self._holds[resource].values() for hold in own]
            closures = draft.closed(resource[0], self._setting.now, max((end for _, end in held), default=0))
            found = (
                TrackLoad.of_areas(self._tracks(resource), closures, None).add_all(held).overflows(self._setting.now)
            )
            self._first[resource] = found[0][0] if found else None
        return min(((time, resource) for resource, time in self._first.items() if time is not None), default=None)

    def make_room(self, draft: Draft, time: int, resource: Resource) -> None:
        """The last to come waits until a track is given up. If all have come already, an event's closure waits."""
        station, areas = self._limited[resource[0]], self._tracks(resource)
        present = [hold for own in self._holds[resource].values() for hold in own if hold.start <= time < hold.end]
        closures = [closure for closure in draft.closed(station.id, time, time + 1) if closure.area in areas]
        movable = [h for h in present if h.leg >= 0 and (h.end if h.boarding else h.start) >= self._setting.now]
        last = max(movable, default=None)
        release = min((row.end for row in (*present, *closures) if row is not last), default=None)  # type: ignore[attr-defined]
        if last and release is not None and last.boarding:
            draft.depart(last.unit, last.leg, release + station.platform_minutes)
        elif last and release is not None:
            draft.arrive(last.unit, last.leg, release)
        elif delayed := next((closure for closure in closures if closure in draft.closures), None):
            draft.delay(delayed, min(hold.end for hold in present))
        else:
            raise NoReplan(f"{station.id} cannot hold the units that stand there on {self._setting.dates.words(time)}")

    def _tracks(self, resource: Resource) -> dict[str, int]:
        station = self._limited[resource[0]]
        return {PLATFORM: station.platforms or 0} | ({} if resource[1] else {SIDING: station.sidings or 0})

    def _recount(self, draft: Draft) -> None:
        if self._closures != draft.closures:
            self._closures, self._first = list(draft.closures), {}
        for unit, legs in draft.legs.items() if self._limited else ():
            if self._legs.get(unit) is legs:
                continue
            self._legs[unit] = legs
            holds = defaultdict(list)
            for resource, hold in self._holds_of(unit, legs):
                if hold.end > max(hold.start, self._setting.now):
                    holds[resource].append(hold)
            for resource in {*holds, *self._holds}:
                if self._holds[resource].get(unit, []) != holds[resource]:
                    self._holds[resource][unit] = holds[resource]
                    self._first.pop(resource, None)

    def _holds_of(self, unit: str, legs: Sequence[DatedLeg]) -> Iterator[tuple[Resource, Hold]]:
        for index, stand in enumerate(dated_stands(self._setting.positions[unit], legs, self._setting.dates.horizon)):
            if station := self._limited.get(stand.station):
                alighted, boards = stand.middle(station)
                yield (station.id, True), Hold(stand.start, alighted, unit, index - 1)
                yield (station.id, True), Hold(boards, stand.end, unit, index, boarding=True)
                if station.sidings is not None:
                    yield (station.id, False), Hold(stand.start, stand.end, unit, index - 1)
