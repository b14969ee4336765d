"""The units of the `units` table, and what it overrides of an earlier calendar."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from data.model.clock import DAY
from data.model.plan import Plan
from data.model.scenario import Scenario, Unit
from data.rules.counters import counters_of
from data.rules.time_axis import Dates
from roster.dated.duties import NEVER, resting
from roster.dated.problem import DatedProblem
from roster.dated.units import Start


def has_fresh_table(scenario: Scenario, earlier: Plan | None) -> bool:
    """A table that the earlier plan already had is as old as that plan."""
    before = earlier.scenario.units if earlier and earlier.calendar else ()
    return bool(scenario.units) and {unit.id: unit for unit in before} != {unit.id: unit for unit in scenario.units}


def table_causes(scenario: Scenario, dates: Dates, earlier: Plan | None) -> Iterator[str]:
    """Each unit of a fresh table that is past a limit already, or has work that lies in the future."""
    for unit in scenario.units if has_fresh_table(scenario, earlier) else ():
        done = _done(unit, dates)
        for activity in scenario.activities_of(unit.fleet) if unit.fleet in scenario.fleets else ():
            km, minutes = unit.km_since.get(activity.id, 0), -done.get(activity.id, 0)
            if minutes < 0:
                yield (
                    f"Unit {unit.id} last had {activity.id} on {dates.words(-minutes)}, after the start. "
                    "Correct that date, or start later."
                )
            for counter in [counter for counter in counters_of(activity) if not counter.allows(km, minutes)][:1]:
                reading, limit = (
                    (f"{minutes / DAY:g} days", f"{counter.limit / DAY:g}")
                    if counter.timed
                    else (f"{km:,.0f} km", f"{counter.limit:,.0f}")
                )
                yield (
                    f"Unit {unit.id} is overdue for {activity.id} at the start: {reading} since it, "
                    f"against a limit of {limit}. "
                    f"Do {activity.id} before it runs and reset its counter, or take it out of the units table."
                )


def with_table(problem: DatedProblem, carried: Sequence[Start], fresh: bool) -> list[Start]:
    """A table is the whole of each fleet that it names. A stale one gives only the names and `available_from`."""
    table, known = problem.scenario.units, {(start.id, start.fleet): start for start in carried}
    fleets, ids = {unit.fleet for unit in table}, {unit.id for unit in table}
    starts = [start for start in carried if start.fleet not in fleets and start.id not in ids]
    for number, unit in enumerate((unit for unit in table if unit.fleet in problem.maintenance), len(carried)):
        start = known.get((unit.id, unit.fleet)) or Start(number, unit.id, unit.fleet)
        if fresh or start.last is None:
            start = replace(start, km={**start.km, **unit.km_since}, done={**start.done, **_done(unit, problem.dates)})
            start = _located(problem, start, unit.location) if unit.location else start
        if unit.available_from and (fit := problem.dates.minute(unit.available_from)) > 0:
            start = replace(start, failure=(0 if start.begun else -NEVER, max(fit, start.failure[1])))
        starts.append(start)
    return starts


def _located(problem: DatedProblem, start: Start, location: str) -> Start:
    if start.last and problem.network.names[start.last.destination] == location:
        return start
    at = problem.network.index[location]
    at = problem.network.gate.get(at, at)
    return Start(start.number, start.id, start.fleet, start.km, start.done, resting(at, -NEVER))


def _done(unit: Unit, dates: Dates) -> dict[str, int]:
    done = {activity: -round(days * DAY) for activity, days in unit.days_since.items()}
    return done | {activity: dates.minute(moment) for activity, moment in unit.last_done.items()}
