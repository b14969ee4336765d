"""The stations' tracks on dates, stand by stand."""

from collections import Counter
from collections.abc import Iterator

from data.model.scenario import PLATFORM, SIDING, Scenario
from data.rules.stands import Movement, Stand
from data.rules.time_axis import Dates
from data.rules.track_load import Span, TrackLoad


class DatedStations:
    """A movement takes no time, so two loads decide: the units that must be on a platform, and all units."""

    def __init__(self, scenario: Scenario, dates: Dates, first: int, last: int) -> None:
        self._stations, self.missing = scenario.station, 0
        self._loads: dict[str, tuple[TrackLoad, TrackLoad]] = {}
        self._coupled = Counter[object]()
        for station in scenario.stations:
            if station.platforms is not None:
                closures = list(dates.closures(scenario, station.id, first, last))
                platforms = TrackLoad.of_areas({PLATFORM: station.platforms}, closures, None)
                self._loads[station.id] = platforms, TrackLoad.of_areas(scenario.tracks(station.id), closures, None)

    def hold(self, stand: Stand[Movement | None], units: int) -> None:
        trains = tuple(leg and leg.train for leg in (stand.before, stand.after))
        if None not in trains and any(trains):
            # Units that come and go as one train hold one track.
            self._coupled[key := (trains, stand.start, stand.end)] += units
            if self._coupled[key] > (units > 0):
                return
        for _, load, span in self._spans(stand):
            self.missing -= load.missing
            load.add(*span, units)
            self.missing += load.missing

    def overflows(self, stand: Stand[Movement | None]) -> list[tuple[Span, tuple[str, ...]]]:
        return [
            (over, areas) for areas, load, span in self._spans(stand) if load.missing for over in load.overflows(*span)
        ]

    def free_from(self, station: str, areas: tuple[str, ...], minute: int) -> int:
        return self._loads[station][len(areas) - 1].first_gap(minute)

    def _spans(self, stand: Stand[Movement | None]) -> Iterator[tuple[tuple[str, ...], TrackLoad, Span]]:
        if loads := self._loads.get(stand.station):
            alighted, boards = stand.middle(self._stations[stand.station])
            yield (PLATFORM,), loads[0], (stand.start, alighted)
            yield (PLATFORM,), loads[0], (boards, stand.end)
            yield (PLATFORM, SIDING), loads[1], (stand.start, stand.end)
