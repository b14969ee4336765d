"""A feed's trips, split into parts that each have one block. Every trip keeps all of its dates."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from data.io.reading.cells import tidy
from railroster.export.blocks import Blocks
from railroster.gtfs.calendar import Calendar
from railroster.gtfs.feed import Feed


@dataclass(frozen=True)
class Part:
    """A trip on some of its weekdays. With a `start`, it is that one departure of a trip of frequencies.txt."""

    trip_id: str
    service_id: str
    block: str
    weekdays: frozenset[int]
    start: int | None = None


@dataclass(frozen=True)
class Split:
    # The parts of each planned trip. The first keeps the trip's id.
    parts: dict[str, list[Part]]
    # The new calendars that each old one gives rise to, by their weekdays.
    calendars: dict[str, dict[frozenset[int], str]]
    # Block ids of the feed's other trips that would be mistaken for ours.
    clashing: frozenset[str]

    @cached_property
    def written_out(self) -> set[str]:
        """The trips of frequencies.txt whose departures become trips."""
        return {id for id, parts in self.parts.items() if parts[0].start is not None}


def split_trips(feed: Feed, blocks: Blocks, departures: dict[str, list[int]]) -> Split:
    """`departures` are the starts of each trip of frequencies.txt."""
    trips = [cells for _, cells in feed.rows("trips.txt", ("trip_id", "service_id"), ("block_id",))]
    planned = {id: service for id, service, _ in trips if tidy(id) in blocks}
    calendar = Calendar(feed, set(planned.values()))
    trip_ids = {id for id, _, _ in trips}
    service_ids = {service for _, service, _ in trips} | {
        id for name in ("calendar.txt", "calendar_dates.txt") for _, (id, _) in feed.rows(name, ("service_id",), ("",))
    }
    split = Split({}, defaultdict(dict), frozenset())
    for id, service in planned.items():
        weekdays, own = calendar.weekdays(service), blocks[tidy(id)]
        starts: list[int | None] = [*departures[id]] if id in departures and None not in own else [None]
        names = _fresh(id, trip_ids)
        for start in starts:
            groups: dict[str, set[int]] = defaultdict(set)
            for weekday in sorted(weekdays):
                groups[own.get(start, {}).get(weekday, "")].add(weekday)
            for block, days in groups.items():
                calendars = split.calendars[service]
                if days != weekdays and frozenset(days) not in calendars:
                    calendars[frozenset(days)] = next(_fresh(service, service_ids))
                part = Part(
                    next(names) if id in split.parts else id,
                    calendars.get(frozenset(days), service),
                    block,
                    frozenset(days),
                    start,
                )
                split.parts.setdefault(id, []).append(part)
    ours = {part.block for parts in split.parts.values() for part in parts}
    return Split(split.parts, dict(split.calendars), frozenset(ours & {block for _, _, block in trips if block}))


def _fresh(id: str, taken: set[str]) -> Iterator[str]:
    for number in count(2):
        if (name := f"{id}_{number}") not in taken:
            taken.add(name)
            yield name
