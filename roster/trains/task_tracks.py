"""The tracks that tasks take at stations. The search sees no stand inside a task, so each is a closure to it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from data.model.cycle import Leg
from data.model.scenario import PLATFORM, SIDING, Closure, Scenario
from data.rules.stands import Stand
from data.rules.track_load import TrackLoad


def hidden_stands(scenario: Scenario, tasks: Iterable[tuple[int, Sequence[Leg], int]]) -> Iterator[Closure]:
    """Each task is its start, its legs from then on, and its last minutes for coupling."""
    limited = {station.id: station for station in scenario.stations if station.platforms is not None}
    stands: dict[object, tuple[int, Stand[Leg | None]]] = {}
    for number, (start, legs, tail) in enumerate(tasks if limited else ()):
        for before, after in pairwise([None, *legs, None]):
            place = before.destination if before else legs[0].origin
            stand = Stand(
                place, before.end if before else 0, after.start if after else legs[-1].end + tail, before, after
            )
            if place in limited and stand.start < stand.end:
                trains = before and before.train, after and after.train
                stands[trains if all(trains) else (number, stand.start)] = start, stand
    sidings = {
        id: TrackLoad.of_areas({SIDING: s.sidings}, scenario.closures_at(id), scenario.period)
        for id, s in limited.items()
    }
    for start, stand in stands.values():
        first, last = stand.middle(limited[stand.station])
        spans = [(PLATFORM, stand.start, stand.end)]
        if sidings[stand.station].gaps(start + first, start + last) == [(start + first, start + last)]:
            sidings[stand.station].add(start + first, start + last)
            spans = [(PLATFORM, stand.start, first), (SIDING, first, last), (PLATFORM, last, stand.end)]
        for area, begins, ends in spans:
            if begins < ends:
                since = (start + begins) % scenario.period
                yield Closure(stand.station, area, 1, since, since + ends - begins)
