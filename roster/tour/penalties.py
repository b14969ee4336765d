"""Penalties that rise while a limit is broken and ease while it holds, so the search works along the limit."""

import math
from collections.abc import Sequence

from roster.flow.bounds import LowerBounds
from roster.flow.rounding import Seed
from roster.tour.state import Penalties, State
from roster.tour.stopping import StoppingCriterion

# A penalty counts as near its greatest from this share of it.
_NEAR_GREATEST = 1e-3


class PenaltyManager:
    """When the greatest penalties bring no relief, a fleet is allowed one more unit, up to `most_units` in all.

    After a `gentle` start, penalties take their time to rise until all limits have first held.
    """

    def __init__(
        self, state: State, bounds: LowerBounds, most_units: float, gentle: bool, stop: StoppingCriterion
    ) -> None:
        self.params = params = state.problem.params.penalties
        self.most_units, self.gentle = most_units, gentle
        self.began = self.used = stop.share_used
        whole = max(stop.budget.seconds, 1e-9)
        seconds = params.annealing_share * ((1 - self.used) * whole - params.closing_seconds)
        if most_units == math.inf:
            seconds = min(seconds, params.first_seconds_a_trip * state.problem.size)
        self.span = max(seconds / whole, 1e-9)
        needed = [
            max(cycles.units, *(own.get(cycles.fleet.name, 0) for own in (bounds.fleet_units, bounds.aim)))
            for cycles in state.fleets
        ]
        allowed = [min(units, c.fleet.max_units or units) for units, c in zip(needed, state.fleets, strict=True)]
        first = params.gentle_overrun if gentle else params.overrun[1]
        self.penalties = Penalties(
            allowed, [[first] * len(c.fleet.counters) for c in state.fleets], params.overload[1], bounds.aim
        )
        self.penalties.comfort, trips = params.irregular_turn, state.problem.size
        self.held = False
        self.rate = _clamp(params.pace / trips, params.rates)
        self.patience = _clamp(params.patience[0] + trips, params.patience)
        # The least violation since all limits last held, the steps since it fell, and those near the top penalty.
        self.least_violation, self.stalled, self.strained = math.inf, 0, 0.0
        for _ in range(bounds.units - sum(allowed)):
            self._allow_unit(state)

    def follow(self, seeds: Sequence[Seed]) -> None:
        """Keep what the flow has arranged and the search would not find again: its visits, and their tracks."""
        self.penalties.overload = self.params.seeds_overload
        self.penalties.visit_reward = [self.params.reward * seed.visit_price for seed in seeds]

    def update(self, state: State, used: float, overdue: bool) -> bool:
        """This share of the time is `used`, and it is `overdue` with no valid roster. True if it allowed a unit."""
        params, penalties, haste = self.params, self.penalties, 1 + self.params.haste * overdue * used**2
        violation = state.excess + state.overload / 1000
        self.stalled = 0 if violation < self.least_violation or not violation else self.stalled + 1
        self.least_violation = min(self.least_violation, violation) if violation else math.inf
        rise = 1 + min(0.2, self.rate * haste * (1 + 3 * self.stalled / self.patience))
        # Past its span the pace doubles for half as long again, or the last overruns would be bought off at any price.
        spans = (used - self.began) / self.span
        timed = params.annealing ** min((used - self.used) / self.span * (1 + (spans > 1)), 1)
        if self.gentle and violation:
            slow = 1 + min(self.rate, params.slow_pace / state.problem.size)
            rise = max(slow, timed) if self.most_units < math.inf else min(rise, timed)
        self.gentle, self.used = (
            self.gentle and bool(violation) and spans < 1.5 and used < state.problem.params.routing.hurry,
            used,
        )
        # Easing one penalty while another limit is broken would only pass the violation back and forth.
        fall = 1 if violation else 1 - 3 * self.rate
        self.held |= not violation
        if self.held:
            penalties.visit_reward = [reward * (1 - params.reward_fall) for reward in penalties.visit_reward]
        penalties.overload = _clamp(penalties.overload * (rise if state.overload else fall), params.overload)
        strained = state.overload > 0 and penalties.overload >= _NEAR_GREATEST * params.overload[-1]
        for cycles, overrun in zip(state.fleets, penalties.overrun, strict=True):
            for level, profile in enumerate(cycles.profiles):
                overrun[level] = _clamp(overrun[level] * (rise if profile.excess else fall), params.overrun)
                strained |= profile.excess > 0 and overrun[level] >= _NEAR_GREATEST * params.overrun[-1]
        if overdue and used > params.letting_go:
            penalties.lost_window, penalties.visit_reward = 0, ()
        self.strained = self.strained + 1 if strained else 0
        if self.strained * haste < self.patience:
            return False
        if sum(penalties.allowed_units) < self.most_units and self._allow_unit(state):
            return True
        # Under the greatest penalties little can move, so let go, of the long windows too, and try again.
        penalties.lost_window, penalties.visit_reward = 0, ()
        penalties.overrun = [[params.overrun[1]] * len(overrun) for overrun in penalties.overrun]
        penalties.overload, self.least_violation, self.strained = params.overload[1], math.inf, 0
        return False

    def _allow_unit(self, state: State) -> bool:
        allowed = self.penalties.allowed_units
        wanting = [
            (allowed[index] - cycles.units, -sum(p.excess for p in cycles.profiles) - cycles.violations, index)
            for index, cycles in enumerate(state.fleets)
            if allowed[index] < min(cycles.units + self.params.most_unused, cycles.fleet.max_units or math.inf)
        ]
        if wanting:
            allowed[min(wanting)[2]] += 1
        # The next unit comes sooner, in case many are missing.
        self.strained = self.patience // 2
        return bool(wanting)


def _clamp(value: float, scale: tuple[float, ...]) -> float:
    return min(max(value, scale[0]), scale[-1])
