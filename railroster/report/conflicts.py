"""What did not fit, with the windows of the visits or stands concerned, ready to draw."""

from collections.abc import Iterator

from data.model.clock import duration
from data.model.cycle import Roster
from data.model.plan import Plan
from data.model.results import Conflict
from data.model.scenario import Scenario
from data.rules.laps import laps_of
from railroster.report.columns import Json

# A name, a start, an end and a few words.
_Window = tuple[str, int, int, str]


def conflicts(plan: Plan) -> list[Json]:
    scenario = plan.scenario
    roster = plan.rejected if plan.rejected.legs or plan.rejected.visits else plan.roster
    said = " ".join(plan.causes)
    drawn = []
    for conflict in plan.conflicts:
        windows = _visits if conflict.source == "workshop" else _stands
        drawn.append(
            {
                "source": conflict.source,
                "place": conflict.place,
                "areas": conflict.areas,
                "start": conflict.start,
                "end": conflict.end,
                "proven": conflict.proven,
                "words": [text for text in (conflict.cause, conflict.mend) if text.rstrip(".") not in said],
                "windows": list(windows(scenario, roster, conflict)),
            }
        )
    return drawn


def _visits(scenario: Scenario, roster: Roster, conflict: Conflict) -> Iterator[_Window]:
    areas = scenario.workshop[conflict.place].area
    offered = {task for name in conflict.areas if name in areas for task in areas[name].tasks}
    members = set(conflict.members)
    for visit in roster.visits:
        if visit.visit_id in members:
            tasks = scenario.tasks_of(visit.activities)
            needs = ", ".join(f"{task} {duration(minutes)}" for task, minutes in tasks.items() if task in offered)
            yield visit.visit_id, visit.start, visit.end, f"needs {needs}" if needs else ""


def _stands(scenario: Scenario, roster: Roster, conflict: Conflict) -> Iterator[_Window]:
    members = set(conflict.members)
    for lap in laps_of(scenario, roster):
        for leg, following, start in lap.successions():
            if f"{leg.fleet}:{leg.seq}" in members:
                name = f"After {leg.service_id or 'an empty run'}"
                yield name, leg.end, start, f"until {following.service_id or 'an empty run'}"
