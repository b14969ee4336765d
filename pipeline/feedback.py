"""Turning what did not fit into side constraints for the roster, and into rows that a planner can read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from data.model.clock import span
from data.model.cycle import Roster
from data.model.dated import Remedy
from data.model.plan import Feedback
from data.model.results import Conflict
from data.model.scenario import PLATFORM, Closure, Scenario
from data.wording import listed
from roster.side_constraints import STANDING, SideConstraints, area_name

# From this round on, one conflict has the roster count every limited track, rather than meet them one by one.
_LAST_NARROW_ROUND = 3
_CAUSES_A_ROW = 3


@dataclass
class FeedbackLog:
    """The roster's side constraints so far, and a row for each round that tightened them."""

    scenario: Scenario
    constraints: SideConstraints
    rows: list[Feedback] = field(default_factory=list)
    conflicts: tuple[Conflict, ...] = ()
    rejected: Roster = field(default_factory=Roster)
    _unanswered: bool = False

    def count_tracks(self, roster: Roster, conflicts: Sequence[Conflict]) -> bool:
        """Have the roster reserve the tracks that were short. False if it already does."""
        named = [area for conflict in conflicts for area in self._areas(conflict)]
        places = {conflict.place for conflict in conflicts}
        if len(self.rows) >= _LAST_NARROW_ROUND:
            named += self._limited_areas(roster.units)
        elif set(named) <= set(self.constraints.counted):
            named += [area for area in self._limited_areas(roster.units) if area[0] in places]
        new = [area for area in dict.fromkeys(named) if area not in self.constraints.counted]
        self.conflicts, self.rejected = tuple(conflicts), roster
        if new:
            self.constraints = replace(self.constraints, counted=(*self.constraints.counted, *new))
            self._add_row(f"The roster now reserves its tracks at {_listed(new)}, and moves what does not fit.")
        return bool(new)

    def keep_free(self, roster: Roster, conflicts: Sequence[Conflict]) -> None:
        """Have the cycle leave a track for the calendar where and when that was short."""
        period = self.scenario.period
        areas = list(dict.fromkeys(area for conflict in conflicts for area in self._areas(conflict)))
        closures = [
            Closure(c.place, c.areas[-1], 1, c.start % period, c.start % period + min(c.end - c.start, period))
            for c in conflicts
        ]
        counted = tuple(dict.fromkeys((*self.constraints.counted, *areas)))
        self.constraints = replace(
            self.constraints, counted=counted, kept_free=(*self.constraints.kept_free, *dict.fromkeys(closures))
        )
        self.conflicts, self.rejected = tuple(conflicts), roster
        when = span(closures[0].start, closures[0].end, period)
        self._add_row(f"The cycle now leaves a track free at {_listed(areas)}, from {when}, for the work on dates.")

    def answered_by(self, roster: Roster) -> None:
        """Complete the last round's row with the roster that it led to."""
        if self._unanswered:
            extra_km = round(roster.km("empty") - self.rejected.km("empty"), 3)
            extras = {"extra_units": roster.units - self.rejected.units, "extra_empty_km": extra_km}
            self.rows[-1] = replace(self.rows[-1], units=roster.units, **extras)  # type: ignore[arg-type]

    def add_remedies(self, remedies: Iterable[Remedy], units: int) -> None:
        self._unanswered = False
        for remedy in remedies:
            self.rows.append(
                Feedback(len(self.rows) + 1, remedy.source, remedy.place, remedy.cause, remedy.action, units)
            )

    def _add_row(self, action: str) -> None:
        first = self.conflicts[0]
        by_place = {conflict.place: conflict.cause.rstrip(".") for conflict in reversed(self.conflicts)}
        causes = [by_place[place] for place in dict.fromkeys(conflict.place for conflict in self.conflicts)]
        cause = ". ".join(causes[:_CAUSES_A_ROW])
        self.rows.append(Feedback(len(self.rows) + 1, first.source, first.place, cause, action, self.rejected.units))
        self._unanswered = True

    def _areas(self, conflict: Conflict) -> list[tuple[str, str]]:
        if conflict.source == "workshop":
            return [(conflict.place, area) for area in conflict.areas]
        return [(conflict.place, PLATFORM if conflict.areas == (PLATFORM,) else STANDING)]

    def _limited_areas(self, units: int) -> list[tuple[str, str]]:
        closed = {(closure.place, closure.area) for closure in self.scenario.closures}
        areas = [
            (w.id, a.id) for w in self.scenario.workshops for a in w.areas if a.tracks < units or (w.id, a.id) in closed
        ]
        stations = [station for station in self.scenario.stations if station.platforms is not None]
        return areas + [(station.id, STANDING) for station in stations if station.sidings is not None]


def _listed(areas: Sequence[tuple[str, str]]) -> str:
    return listed([area_name(*area) for area in areas])
