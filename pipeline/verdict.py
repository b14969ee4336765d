"""What may be said of a run's result."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from typing import TypeVar

from data.checker import check_plan, check_roster
from data.model.cycle import Leg
from data.model.dated import Calendar, DatedLeg
from data.model.plan import Options, Plan
from data.model.results import Conflict, Status
from data.model.scenario import KM_EPSILON, Scenario
from data.rules.laps import laps_of
from data.rules.time_axis import Dates
from data.rules.work import heavy
from roster.request import RosterResult

_MOST_CONFLICTS = 3
_Leg = TypeVar("_Leg", Leg, DatedLeg)


def checked(plan: Plan, *, roster_only: bool = False) -> Plan:
    broken = check_roster(plan.scenario, plan.roster, plan.bounds) if roster_only else check_plan(plan)
    if broken:
        raise RuntimeError(f"The plan breaks a rule, so it was not written. This is a bug: {broken[0]}")
    return plan


def status_of(plan: Plan) -> Status:
    """Optimal only if each objective meets a bound that holds for every plan, not just for this roster."""
    roster, bounds, scenario = plan.roster, plan.bounds, plan.scenario
    # The least work of any visit is what is due at every one.
    routes = [
        route
        for fleet in scenario.fleets
        for workshop in scenario.workshops
        for route in workshop.routes_for(fleet, scenario.tasks_of(scenario.completed(fleet, ())))
    ]
    fewest_moves = len(roster.visits) * min((len(route.steps) - 1 for route in routes), default=0)
    proven = (
        not (scenario.has_choice_of_trains or scenario.empty_km_cost)
        and (scenario.format == 1 or scenario.cost_of(roster.fleet_units) <= bounds.cost)
        and roster.units == bounds.units
        and roster.km("empty") <= bounds.empty_km + 1e-3
        and len(roster.visits) == bounds.visits
        and plan.workshop_moves + plan.station_moves == fewest_moves
    )
    return Status.OPTIMAL if proven else Status.FEASIBLE


def with_calendar(plan: Plan, calendar: Calendar) -> Plan:
    """It is optimal only if its whole fleet meets the bound too, and the dates add no visit or empty km."""
    plan = replace(plan, calendar=calendar)
    as_in_cycle = not any(leg.visit_id and not leg.cycle_visit_id for leg in calendar.legs) and _adds_no_km(
        plan, calendar
    )
    proven = as_in_cycle and plan.total_units == (plan.bounds.long_run_units or plan.bounds.units)
    return plan if proven else replace(plan, status=Status.FEASIBLE)


def _adds_no_km(plan: Plan, calendar: Calendar) -> bool:
    """A run may leave earlier or later than in the cycle, so each counts with the service that it leads to."""
    period, phase = plan.scenario.period, Dates.of(calendar).phase
    cyclic: dict[tuple[str | None, int], float] = {}
    for lap in laps_of(plan.scenario, plan.roster):
        cyclic |= {(leg.service_id, leg.start % period): km for leg, km in _km_before([*lap.legs, *lap.legs])}
    units = (
        own
        for _, own in groupby(sorted(calendar.legs, key=lambda leg: (leg.unit_id, leg.start)), attrgetter("unit_id"))
    )
    more = (
        km - cyclic.get((leg.service_id, (leg.start + phase) % period), 0)
        for own in units
        for leg, km in _km_before(own)
    )
    return sum(more) <= KM_EPSILON


def _km_before(legs: Iterable[_Leg]) -> Iterator[tuple[_Leg, float]]:
    km = 0.0
    for leg in legs:
        if leg.kind == "service":
            yield leg, km
        km = 0.0 if leg.kind == "service" else km + leg.km


def unchanged_cycle(scenario: Scenario, options: Options, earlier: Plan | None) -> Plan | None:
    """The earlier cycle with its bounds, if nothing that it rests on has changed."""
    if earlier is None or earlier.scenario.cyclic != scenario.cyclic:
        return None
    # A cycle for dates holds long windows, and one for no dates must not.
    if bool(options.days) != bool(earlier.calendar) and any(heavy(scenario, fleet) for fleet in scenario.fleets):
        return None
    plan = Plan(scenario, options, Status.FEASIBLE, earlier.roster, earlier.bounds, earlier.steps, earlier.stays)
    return None if check_plan(plan) else replace(plan, status=status_of(plan))


def no_roster_causes(result: RosterResult, conflicts: Sequence[Conflict]) -> tuple[str, ...]:
    last = tuple(
        f"The last roster did not fit: {c.cause.rstrip('.')}. {c.mend}".strip() for c in conflicts[:_MOST_CONFLICTS]
    )
    if result.status is Status.INFEASIBLE:
        return (*result.causes, *last)
    if not result.settled:
        return ("Time ran out before a plan was found, which proves nothing. Raise the time limit.", *last)
    unproven = "The search found no plan, though it has not proven that there is none. Another seed may find one."
    return (unproven, *result.unmet, *last)
