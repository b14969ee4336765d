"""The rules that a search which found no roster was left breaking. They are evidence, and no proof."""

from collections.abc import Iterator

import numpy as np

from data.wording import listed
from roster.side_constraints import area_name
from roster.tour.state import State

_MOST_NAMED = 4


def unmet_rules(state: State) -> Iterator[str]:
    for counted, load in zip(state.problem.constraints.counted, state.occupancy.loads, strict=True):
        if load.missing:
            yield f"It stayed short of tracks at {area_name(*counted)}. Add one there."
    for cycles in state.fleets:
        fleet = cycles.fleet
        if over := [c.activity for c, profile in zip(fleet.counters, cycles.profiles, strict=True) if profile.excess]:
            yield f"It could not bring each unit of {fleet.name} to a workshop in time for {listed(over)}."
        if after := sorted({fleet.trips[at].service_id for at in np.flatnonzero(cycles.connections["violations"])}):
            yield f"It could not keep the connection or `overnight` rules after {listed(after, _MOST_NAMED)}."
        if state.within_limits and cycles.joins:
            yield (
                f"It could not join the {cycles.count} cycles of {fleet.name} into one. "
                "Ease a connection rule, or open a station to empty runs."
            )
