"""Track capacity in the relaxation: at chosen moments, no more units than open tracks.

Checking only some moments, and only each visit's longest step, leaves constraints out and so keeps the bound valid.
"""

from dataclasses import dataclass

import numpy as np

from data.arrays import Ints, ranges
from data.model.clock import DAY
from data.rules.track_load import UNLIMITED
from roster.fleet import NONE, StopoverKinds
from roster.network.time_space import VisitStarts
from roster.problem import RosterProblem


@dataclass(frozen=True)
class CapacityRows:
    """The moments at which one area is checked, its tracks at each, and the first of its rows in the master.

    Each span counts as `margin` minutes longer. With enough of that, no two can overlap unseen between two moments.
    """

    period: int
    moments: Ints
    tracks: Ints
    first_row: int
    margin: int = 0

    def covered(self, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """Each row that a span covers, once for each period in which it does, and the number of that span."""
        first, last = self._passed(starts), self._passed(ends + self.margin)
        moment, span = ranges(first, last - first)
        return self.first_row + moment % len(self.moments), span

    def starts(self, offset: int, minutes: int) -> VisitStarts:
        """Of a visit that holds a track for so many minutes, from this offset on."""
        return VisitStarts(self.moments + 1 - offset, lambda starts: self._passed(starts + offset + minutes))

    def _passed(self, times: Ints) -> Ints:
        laps, time = np.divmod(times, self.period)
        return laps * len(self.moments) + np.searchsorted(self.moments, time)


def longest_hold(kinds: StopoverKinds, kind: int) -> tuple[int, int, int]:
    return max(kinds.holds[kind], key=lambda hold: hold[2], default=(NONE, 0, 0))


def workshop_moments(problem: RosterProblem) -> dict[int, Ints]:
    """An even grid for each row of tracks that holds some visit's longest step."""
    shortest: dict[int, int] = {}
    for fleet in problem.fleets:
        for kind in range(len(fleet.kinds.stopovers)):
            row, _, minutes = longest_hold(fleet.kinds, kind)
            if row != NONE:
                shortest[row] = min(minutes, shortest.get(row, minutes))
    params = problem.params.flow
    steps = {row: max(params.finest_minutes, minutes // params.checks_per_step) for row, minutes in shortest.items()}
    return {row: np.arange(0, problem.period, step) for row, step in steps.items()}


def station_moments(problem: RosterProblem, place: int) -> tuple[Ints, Ints]:
    """The moments at which a station can be fullest, and the units that may then wait there beyond their turn."""
    row, period = problem.standing_row[place], problem.period
    tracks = np.full(period, UNLIMITED) if row == NONE else problem.loads[row].free_by_minute()
    if problem.no_overnight[place]:
        tracks[problem.scenario.night_time :: DAY] = 0
    turned = [fleet.end[fleet.destination == place] + problem.paths.turn[place] for fleet in problem.fleets]
    moments = np.union1d(np.concatenate(turned) % period, np.flatnonzero(tracks < np.roll(tracks, 1)))
    moments = moments[tracks[moments] < UNLIMITED // 2]
    return moments, tracks[moments]
