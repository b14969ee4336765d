"""Why a station cannot hold its stands, and the least that would mend it."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from data.model.clock import span
from data.model.cycle import Leg
from data.model.results import Conflict
from data.model.scenario import PLATFORM, SIDING, Scenario, Station
from data.rules.stands import Stand
from data.wording import counted
from station.load import Ints, StationLoad, load_of, times_covering

_MOST_NAMED = 6


def conflicts_of(
    scenario: Scenario, station: Station, stands: Sequence[Stand[Leg]], load: StationLoad, *, explain: bool
) -> list[Conflict]:
    """One conflict for each unbroken overflow, the smallest set first: no smaller set fails at this station."""
    mend = _mend(scenario, station, stands, load) if explain else ""
    conflicts = []
    for areas, lacking, units in (
        ((PLATFORM,), load.platforms_lacking, load.tied_to_platform),
        ((PLATFORM, SIDING), load.tracks_lacking, load.units),
    ):
        tracks = units - lacking
        for slots in _overflows(lacking):
            start, minutes = int(load.starts[slots[0]]), int((load.ends - load.starts)[slots].sum())
            slot, fewest = _fewest_that_fail(load, slots, tracks, platform_only=len(areas) == 1)
            members = [stands[index] for index in fewest]
            when = "at all times" if minutes == load.period else span(start, start + minutes, load.period)
            need, kind = ("a platform", "platform") if len(areas) == 1 else ("a track", "track")
            cause = (
                f"{station.id} {' and '.join(f'{area}s' for area in areas)}, {when}: "
                f"{counted(units[slot], 'unit needs', 'units need')} {need}, "
                f"{counted(tracks[slot], f'{kind} is', f'{kind}s are')} open ({_named(members)})"
            )
            ids = tuple(f"{stand.before.fleet}:{stand.before.seq}" for stand in members)
            conflicts.append(Conflict("station", station.id, areas, start, start + minutes, ids, cause, mend))
    return sorted(conflicts, key=lambda conflict: (len(conflict.members), len(conflict.areas), conflict.start))


def _overflows(lacking: Ints) -> Iterator[Ints]:
    """The slots of each unbroken overflow, in order. One may run on over the period's end."""
    slots = np.flatnonzero(lacking > 0)
    runs = np.split(slots, np.flatnonzero(np.diff(slots) > 1) + 1) if len(slots) else []
    if len(runs) > 1 and lacking[0] > 0 and lacking[-1] > 0:
        runs = [*runs[1:-1], np.concatenate([runs[-1], runs[0]])]
    yield from runs


def _fewest_that_fail(load: StationLoad, slots: Ints, tracks: Ints, *, platform_only: bool) -> tuple[int, list[int]]:
    """The slot that the fewest stands overfill, and those stands."""
    if (load.whole[:, 1] - load.whole[:, 0]).max() <= load.period:
        # Each stand counts once, so the fewest tracks decide; of such slots take the fullest.
        units = load.tied_to_platform if platform_only else load.units
        slots = slots[np.lexsort((-units[slots], tracks[slots]))[:1]]
    found = []
    for slot in slots.tolist():
        times = times_covering(load.whole, load.starts[slot], load.period)
        if platform_only:
            times -= times_covering(load.middles, load.starts[slot], load.period)
        present = np.flatnonzero(times)
        present = present[np.argsort(-times[present], kind="stable")]
        enough = np.searchsorted(times[present].cumsum(), tracks[slot], side="right") + 1
        found.append((slot, sorted(present[:enough].tolist())))
    return min(found, key=lambda item: len(item[1]))


def _mend(scenario: Scenario, station: Station, stands: Sequence[Stand[Leg]], load: StationLoad) -> str:
    """Each of the mends is enough for the whole station, and would not be if it were smaller."""

    def changed(**changes: int) -> StationLoad:
        return load_of(scenario, replace(station, **changes), stands)  # type: ignore[arg-type]

    # A closure may name more tracks than there are, so one more track need not open one more.
    most = int(load.units.max()) + sum(c.tracks for c in scenario.closures if c.place == station.id) + 1
    had, had_sidings = station.platforms or 0, station.sidings or 0
    platforms = bisect_left(range(most), True, key=lambda n: changed(platforms=had + n).platforms_lacking.max() <= 0)
    sidings = 0
    if station.sidings is not None:
        sidings = bisect_left(
            range(most), True, key=lambda n: changed(platforms=had + platforms, sidings=had_sidings + n).fits
        )
    more = [counted(n, f"more {area}") for n, area in ((platforms, PLATFORM), (sidings, SIDING)) if n]
    mends = [f"Give {station.id} {' and '.join(more)}"]
    too_long = bisect_left(range(station.platform_minutes), True, key=lambda n: not changed(platform_minutes=n).fits)
    if too_long:
        mends.append(f"cut its platform_minutes from {station.platform_minutes} to {too_long - 1}")
    for closure in scenario.closures:
        if closure.place == station.id:
            others = tuple(other for other in scenario.closures if other is not closure)
            if load_of(replace(scenario, closures=others), station, stands).fits:
                mends.append(f"lift its {closure.area} closure of {span(closure.start, closure.end, load.period)}")
    return ", or ".join(mends) + "."


def _named(stands: Sequence[Stand[Leg]]) -> str:
    names = [f"{_leg(stand.before)} to {_leg(stand.after)}" for stand in stands[:_MOST_NAMED]]
    return ", ".join(names) + (f" and {len(stands) - _MOST_NAMED} more" if len(stands) > _MOST_NAMED else "")


def _leg(leg: Leg) -> str:
    return leg.service_id or "empty run"
