"""The workshops' tracks on dates, visit by visit, with the insertion heuristic."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from data.model.clock import DAY
from data.model.cycle import Step
from data.model.scenario import Scenario
from data.rules.routes import Mode, modes
from data.rules.time_axis import Dates
from data.rules.track_load import Span, TrackLoad
from workshop.alternatives import Placement, bounded
from workshop.insertion import timed, within_gaps
from workshop.steps import placed_steps

# Beyond this, a track is taken to be free.
_FORESIGHT = 10 * DAY


class DatedWorkshops:
    def __init__(self, scenario: Scenario, dates: Dates, first: int, last: int) -> None:
        self._workshops, self._loads = scenario.workshop, dict[str, dict[str, TrackLoad]]()
        self._modes = cache(self._find_modes)
        for workshop in scenario.workshops:
            closures = list(dates.closures(scenario, workshop.id, first, last))
            self._loads[workshop.id] = {
                a.id: TrackLoad.of_areas({a.id: a.tracks}, closures, None) for a in workshop.areas
            }

    def hold(self, steps: Iterable[Step], units: int) -> None:
        for step in steps:
            self._loads[step.workshop][step.area].add(step.start, step.end, units)

    def short_of(self, steps: Iterable[Step]) -> list[Step]:
        return [step for step in steps if self._loads[step.workshop][step.area].overloaded(step.start, step.end)]

    def soonest_end(self, workshop: str, task: str, minutes: int, starts: NDArray[np.int64]) -> NDArray[np.int64]:
        first, last = int(starts.min()), int(starts.max()) + _FORESIGHT + minutes
        areas = (area.id for area in self._workshops[workshop].areas if task in area.tasks)
        ends = np.full(len(starts), last)
        for load in (self._loads[workshop][area] for area in areas):
            gaps = [*(gap for gap in load.gaps(first, last) if gap[1] - gap[0] >= minutes), (last - minutes, last)]
            opens, closes = np.array(gaps).T
            ends = np.minimum(ends, np.maximum(opens[np.searchsorted(closes, starts + minutes)], starts) + minutes)
        return ends

    def insert(
        self, visit_id: str, workshop: str, fleet: str, tasks: Mapping[str, int], arrives: Span, leaves: Span
    ) -> Sequence[Step]:
        move, found = self._workshops[workshop].move_minutes, list[tuple[int, int, Placement]]()
        for mode in self._modes(workshop, fleet, tuple(tasks.items())):
            if found and found[0][:2] <= (max(arrives[0] + mode.window, leaves[0]), mode.moves):
                continue
            steps, last = len(mode.minutes), leaves[1] - move
            alternative = bounded(
                mode, [arrives[0]] * steps + [leaves[0] - move], [min(arrives[1], last)] + [last] * steps
            )
            if free := alternative and within_gaps(alternative, self._loads[workshop]):
                placement = timed(self._workshops[workshop], free)
                found = sorted([*found, (placement.end, mode.moves, placement)], key=lambda each: each[:2])
        for *_, placement in found:
            # Gaps do not show that a visit may be in its own way, on two tracks of one area.
            self.hold(placed := tuple(placed_steps(visit_id, workshop, placement)), 1)
            fits = not self.short_of(placed)
            self.hold(placed, -1)
            if fits:
                return placed
        return ()

    def _find_modes(self, workshop: str, fleet: str, tasks: tuple[tuple[str, int], ...]) -> list[Mode]:
        return sorted(modes(self._workshops[workshop], fleet, dict(tasks)), key=lambda mode: (mode.window, mode.moves))
