"""How full each area gets, to name the tightest resource."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from data.model.cycle import Step
from data.model.plan import Plan
from data.model.scenario import PLATFORM, Closure, Scenario
from data.rules.track_load import Span, TrackLoad
from railroster.report.tracks import Tracks, all_areas, closures_on_dates


@dataclass(frozen=True)
class Utilisation:
    """An area over the period or over the calendar. `use` is the share of its open track time that units hold."""

    area: Tracks
    dated: bool
    peak: int
    use: float
    full_minutes: int
    minutes: int

    @property
    def full_share(self) -> float:
        return self.full_minutes / self.minutes


def utilisations(plan: Plan) -> list[Utilisation]:
    """Each limited area in use, the tightest first: by time with no track free, then by peak, then by use.

    An area is given once: in the cycle or on dates, wherever it is tighter.
    """
    scenario, calendar = plan.scenario, plan.calendar
    found = [*_in_workshops(scenario, plan.steps, scenario.closures, None), *_at_stations(plan)]
    if calendar:
        found += _in_workshops(scenario, calendar.steps, closures_on_dates(scenario, calendar), calendar.horizon)
    tightest: dict[Tracks, Utilisation] = {}
    for each in sorted(filter(None, found), key=lambda u: (-u.full_share, -u.peak / (u.area.tracks or 1), -u.use)):
        tightest.setdefault(each.area, each)
    return list(tightest.values())


def _in_workshops(
    scenario: Scenario, steps: Sequence[Step], closures: Sequence[Closure], horizon: int | None
) -> Iterator[Utilisation | None]:
    for area in all_areas(scenario):
        if area.place in scenario.workshop:
            own = [closure for closure in closures if closure.place == area.place]
            closed = TrackLoad.of_areas({area.area: area.tracks}, own, None if horizon else scenario.period)
            held = [(step.start, step.end) for step in steps if (step.workshop, step.area) == area[:2]]
            yield _measure(area, closed, held, horizon or scenario.period)


def _at_stations(plan: Plan) -> Iterator[Utilisation | None]:
    """A unit keeps its platform while a siding is free, to save movements, so limited sidings count with them."""
    scenario = plan.scenario
    for station in scenario.stations:
        if station.platforms is not None:
            tracks = scenario.tracks(station.id) if station.sidings else {PLATFORM: station.platforms}
            closed = TrackLoad.of_areas(tracks, scenario.closures_at(station.id), scenario.period)
            held = [(stay.start, stay.end) for stay in plan.stays if stay.station == station.id and stay.area in tracks]
            area = Tracks(station.id, "all tracks" if station.sidings else "platforms", closed.tracks)
            yield _measure(area, closed, held, scenario.period)


def _measure(area: Tracks, closed: TrackLoad, held: Sequence[Span], minutes: int) -> Utilisation | None:
    units = TrackLoad(0, closed.period).add_all(held)
    peak = used = offered = full = 0
    for opens, closes, lost in closed.levels(0, minutes):
        offered += (closed.tracks - lost) * (closes - opens)
        for start, end, load in units.levels(opens, closes):
            peak, used = max(peak, load), used + load * (end - start)
            full += end - start if 0 < closed.tracks - lost <= load else 0
    return Utilisation(area, not closed.period, peak, used / offered, full, minutes) if used and offered else None
