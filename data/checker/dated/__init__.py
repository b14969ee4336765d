"""Every rule of a calendar, under the name that `verify` reports. docs/rules.md states them."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from data.checker import controls, maintenance, through, trains, workshop
from data.checker import legs as any_legs
from data.checker.dated import counters, legs, tracks
from data.checker.dated.rows import DatedRows, bad_cells
from data.checker.subjects import WorkshopRows
from data.checker.violation import Violation
from data.model.plan import Plan

Rule = Callable[[DatedRows], Iterable[str]]


def _all_of(*rules: Rule) -> Rule:
    return lambda rows: (message for rule in rules for message in rule(rows))


RULES: dict[str, Rule] = {
    "calendar.fleet": legs.units_add_up,
    "calendar.location": legs.units_start_where_the_table_has_them,
    "calendar.services": legs.services_run_once,
    "calendar.continuity": any_legs.legs_join,
    "calendar.turn": any_legs.turn_times_are_kept,
    "calendar.empty_run": _all_of(any_legs.empty_runs_take_the_fastest_path, controls.closed_stations_see_no_empty_run),
    "calendar.visit": _all_of(any_legs.visits_lie_between_empty_runs, legs.visits_have_their_own_ids),
    "calendar.train": trains.coupled_legs_agree,
    "calendar.limits": trains.trains_keep_their_limits,
    "calendar.coupling": trains.coupling_has_its_place_and_time,
    "calendar.through": through.through_trains_run_on,
    "calendar.required": controls.required_connections_are_made,
    "calendar.forbidden": controls.forbidden_connections_are_avoided,
    "calendar.overnight": controls.closed_stations_stable_no_unit,
    "calendar.idle": legs.idle_units_are_in_a_visit,
    "calendar.failure": legs.failed_units_stand_still,
    "calendar.late": legs.only_a_replan_runs_late,
    "calendar.swap": legs.swaps_match_the_legs,
    "calendar.work_orders": counters.work_orders_match_their_visits,
    "calendar.start_counters": counters.counters_start_from_the_table,
    "calendar.recount": counters.counters_follow_from_the_legs,
    "calendar.km": counters.km_limits_are_kept,
    "calendar.days": counters.day_limits_are_kept,
    "calendar.capacity": tracks.areas_hold_their_units,
    "calendar.track": tracks.tracks_are_numbered,
    "calendar.station": tracks.stations_hold_their_units,
}

# A dated visit keeps these rules just as a cyclic one does.
STEP_RULES: dict[str, Callable[[WorkshopRows], Iterable[str]]] = {
    "calendar.activities": maintenance.activities_are_complete,
    "calendar.suited": maintenance.visits_suit_their_fleet,
    "calendar.route": workshop.each_visit_takes_one_route,
    "calendar.area": workshop.areas_suit_the_fleet,
    "calendar.window": workshop.steps_fill_the_window,
    "calendar.movement": workshop.movements_hold_both_tracks,
    "calendar.tasks": workshop.tasks_are_done_once,
    "calendar.duration": workshop.steps_last_long_enough,
}


def check_calendar(plan: Plan) -> list[Violation]:
    """The rules that the plan's calendar breaks. Its legs need not follow the cycle."""
    if plan.calendar is None:
        return []
    if unreadable := bad_cells(plan.calendar):
        return unreadable
    calendar = plan.calendar
    if not calendar.positions:
        # The contract's tables alone do not say which day of the period it is.
        calendar = replace(calendar, first_day=calendar.start.weekday() % plan.scenario.period_days + 1)
    rows = DatedRows(plan.scenario, plan.roster.fleet_units, calendar)
    found = [Violation(name, message) for name, rule in RULES.items() for message in rule(rows)]
    return found + [Violation(name, message) for name, rule in STEP_RULES.items() for message in rule(rows.workshop)]
