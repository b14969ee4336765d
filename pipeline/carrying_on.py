"""A run that starts from an earlier plan: whether a new cycle is worth the change, and what has changed."""

from collections import Counter
from dataclasses import fields
from typing import Any

from data.model.plan import Plan
from data.model.scenario import Scenario
from roster.earlier import earlier_connections

# A cycle that is planned afresh loses at least about this share of the connections.
_LOST_AFRESH = 0.5
# The fields of a scenario that a planner knows as a table or a section. The rest are its settings.
_PARTS = {
    **{name: name for name in ("services", "stations", "links", "closures", "units", "connections")},
    **{name: name for name in ("activities", "workshops")},
    "dated_closures": "closures",
    "max_units": "fleets",
    "fleet_settings": "fleets",
}


def price(earlier: Plan, plan: Plan) -> tuple[float, float]:
    """Less is better: the units' cost, and then the empty km with the worth of each connection that is given up."""
    cost = plan.scenario.cost_of(plan.roster.fleet_units)
    km = round(plan.roster.km("empty") + plan.options.connection_km * _dropped(earlier, plan), 3)
    return cost + km * (plan.scenario.empty_km_cost or 0), km


def is_worth_rebuilding(earlier: Plan, nearest: Plan) -> bool:
    """A search that keeps connections does not get far, so a cycle that may be much too dear is planned afresh."""
    roster, bounds = nearest.roster, nearest.bounds
    worth = nearest.options.connection_km * _connections(earlier).total() * _LOST_AFRESH
    return roster.km("empty") - bounds.empty_km > worth or roster.units > max(bounds.units, earlier.roster.units)


def changes_since(earlier: Plan, plan: Plan) -> dict[str, Any]:
    """For the summary."""
    changed = (f.name for f in fields(Scenario) if getattr(earlier.scenario, f.name) != getattr(plan.scenario, f.name))
    both_dated = earlier.calendar and plan.calendar
    return {
        "input": sorted({_PARTS.get(name, "settings") for name in changed}),
        "connections": _connections(earlier).total(),
        "connections_changed": _dropped(earlier, plan),
        "extra_units": plan.roster.units - earlier.roster.units,
        "extra_total_units": plan.total_units - earlier.total_units if both_dated else None,
        "extra_empty_km": round(plan.roster.km("empty") - earlier.roster.km("empty"), 3),
    }


def _dropped(old: Plan, new: Plan) -> int:
    return (_connections(old) - _connections(new)).total()


def _connections(plan: Plan) -> Counter[object]:
    return Counter((own.fleet, own.inbound, own.outbound) for own in earlier_connections(plan.scenario, plan.roster))
