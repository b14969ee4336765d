"""What it would cost to connect the opened trips in other pairs. Re-matching and routing both choose by these costs."""

from typing import NamedTuple

import numpy as np

from data.arrays import Floats, Ints
from roster import objective
from roster.fleet import NONE
from roster.tour.comfort import turn_trouble, usualness
from roster.tour.connections import Connections, Hop, broken_rules, hops, make_connections, missed_departures
from roster.tour.state import Penalties, State


class Priced(NamedTuple):
    """`extra` is the minutes, in whole periods, that a pair adds to the cycles."""

    cost: Floats
    extra: Ints
    gap: Ints
    km: Floats
    hops: tuple[Hop, ...]


class Pricer:
    """Row `i` is the inbound trip of the `i`th opened connection, and column `j` the outbound trip of the `j`th.

    Candidates belong to rows if `of_inbound`, and else to columns. Stands pay for taking more of the full tracks.
    Counters are left to the caller, and `State.reconnect` has the last word.
    """

    def __init__(self, state: State, index: int, opened: Ints, penalties: Penalties, *, of_inbound: bool) -> None:
        self.problem, self.cycles, self.penalties = state.problem, state.fleets[index], penalties
        self.inbound, self.outbound = opened, self.cycles.successors[opened]
        self.of_inbound, self._visit_reward = of_inbound, penalties.visit_reward[index] if penalties.visit_reward else 0
        self.prices = state.occupancy.prices() if self.problem.stands_matter else None
        self.present = self.cycles.connections[opened]
        # Times are put on one clock, on which most new pairs span no extra period.
        gap, period = self.present["gap"], self.problem.period
        middle = self.cycles.fleet.end[opened] + gap // 2
        self._arrival = (middle - middle[0] + period // 2) % period - gap // 2
        self._departure = self._arrival + gap
        self._usual = usualness(self.cycles.fleet, self.cycles.successors, opened, self.outbound)
        self._own_overload = None if self.prices is None else self._present_overload()

    def price(self, rows: Ints, columns: Ints, kind: Ints | None = None, slot: Ints | None = None) -> Priced:
        """The pairs directly, or through these stopovers, less `fee` and `rules`."""
        fleet, inbound, outbound = self.cycles.fleet, self.inbound[rows], self.outbound[columns]
        parts = hops(self.problem, fleet, inbound, outbound, kind, slot, self.prices)
        if kind is None:
            gap, km = parts[0].minutes, parts[0].km
        else:
            gap, km = parts[0].minutes + fleet.kinds.window[kind] + parts[1].minutes, parts[0].km + parts[1].km
        extra = gap + (self._arrival[rows] - self._departure[columns])
        cost = km + extra * (objective.UNIT / self.problem.period)
        if kind is None:
            cost += self.penalties.comfort * turn_trouble(self.problem.paths, fleet, inbound, outbound, gap)
        if self.problem.scenario.connections:
            missed = missed_departures(self.problem, fleet, inbound, gap)
            cost += self.penalties.overload * objective.VIOLATION_MINUTES * missed
        if self._own_overload is not None:
            own = self._own_overload[rows if self.of_inbound else columns]
            overload = np.maximum(sum(hop.overload for hop in parts) - own, 0)
            violations = sum(hop.violations for hop in parts)
            cost += self.penalties.overload * (overload + objective.VIOLATION_MINUTES * violations)
        return Priced(cost, extra, gap, km, parts)

    def fee(self, kind: Ints, present: bool) -> Floats:
        """For stopovers that are there, or for new ones. A long window earns the reserves that it saves."""
        fleet, worth = self.cycles.fleet, objective.UNIT + self.penalties.lost_window * present
        fee = fleet.kinds.fee - self._visit_reward * fleet.kinds.is_visit
        return (fee - (worth * self.cycles.reserves_saved(present) if fleet.heavy else 0))[kind]

    def rules(self, rows: Ints, columns: Ints) -> Floats:
        """What depends on the two trips alone: regularity, a planner's connections, and an earlier roster's."""
        fleet, inbound, outbound = self.cycles.fleet, self.inbound[rows], self.outbound[columns]
        cost = -self.penalties.comfort * self._usual[rows, columns]
        if len(fleet.forbidden) or (fleet.required[inbound] != NONE).any():
            cost += self.penalties.overload * objective.VIOLATION_MINUTES * broken_rules(fleet, inbound, outbound)
        if (fleet.preferred[inbound] != NONE).any():
            cost = cost - fleet.kept_km * (fleet.preferred[inbound] == outbound)
        return cost

    def connections(self, rows: Ints, columns: Ints, kind: Ints, slot: Ints) -> Connections:
        ends = self.inbound[rows], self.outbound[columns]
        return make_connections(self.problem, self.cycles.fleet, *ends, kind, slot, self.prices)

    def comfort_gain(self, rows: Ints, columns: Ints, new: Connections) -> float:
        """What these connections for the rows gain on the present ones. `State.cost` does not see it."""
        paths, fleet, inbound = self.problem.paths, self.cycles.fleet, self.inbound[rows]
        now, then = (
            turn_trouble(paths, fleet, inbound, own["successor"], own["gap"]) @ (own["kind"] == NONE)
            for own in (self.present[rows], new)
        )
        return self.penalties.comfort * float(now - then + (self._usual[rows, columns] - self._usual[rows, rows]).sum())

    def changes(self, rows: Ints, new: Connections) -> Ints:
        """Which of these connections for the rows differ from the present ones."""
        fields = ("successor", "kind", "offset", "late_in", "late_out")
        return np.flatnonzero(np.any([new[field] != self.present[field][rows] for field in fields], axis=0))

    def _present_overload(self) -> Ints:
        """A unit's own stand makes a track look full, and must not count against it."""
        fleet, kind = self.cycles.fleet, self.present["kind"]
        (direct,) = hops(self.problem, fleet, self.inbound, self.outbound, None, None, self.prices)
        overload, at = np.array(direct.overload), np.flatnonzero(kind != NONE)
        slot = self.cycles.slots(self.inbound[at])
        first, second = hops(self.problem, fleet, self.inbound[at], self.outbound[at], kind[at], slot, self.prices)
        overload[at] = first.overload + second.overload
        return overload
