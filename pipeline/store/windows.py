"""The long windows that a cycle holds for its calendar's heavy work."""

from data.model.plan import Plan
from data.rules.work import heavy


def long_windows(plan: Plan) -> dict[str, tuple[str, ...]]:
    """By visit of the cycle, the heavy activities that it has room for."""
    if plan.calendar is None:
        return {}
    levels = {fleet: {activity.id for activity in heavy(plan.scenario, fleet)} for fleet in plan.scenario.fleets}
    held = {
        visit.visit_id: tuple(activity for activity in visit.activities if activity in levels.get(visit.fleet, ()))
        for visit in plan.roster.visits
    }
    return {visit_id: activities for visit_id, activities in held.items() if activities}
