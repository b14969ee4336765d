"""Every rule of a cyclic plan, under the name that `verify` reports. docs/rules.md states them."""

from data.checker import controls, legs, maintenance, roster, station, through, trains, workshop

ROSTER = {
    "roster.seq": roster.legs_are_numbered_once,
    "roster.rotations": roster.fleets_run_one_rotation,
    "roster.train": trains.coupled_legs_agree,
    "roster.services": roster.services_run_once,
    "roster.timetable": roster.services_keep_the_timetable,
    "roster.continuity": legs.legs_join,
    "roster.turn": legs.turn_times_are_kept,
    "roster.empty_run": legs.empty_runs_take_the_fastest_path,
    "roster.visit": legs.visits_lie_between_empty_runs,
    "roster.units": roster.cycles_last_their_units,
    "roster.bounds": roster.bounds_are_below_the_plan,
    "train.limits": trains.trains_keep_their_limits,
    "train.coupling": trains.coupling_has_its_place_and_time,
    "train.through": through.through_trains_run_on,
    "maintenance.visits": maintenance.visits_match_their_legs,
    "maintenance.activities": maintenance.activities_are_complete,
    "maintenance.fleet": maintenance.visits_suit_their_fleet,
    "maintenance.each_lap": maintenance.activities_occur_each_lap,
    "maintenance.km": maintenance.km_limits_are_kept,
    "maintenance.days": maintenance.day_limits_are_kept,
    "control.required": controls.required_connections_are_made,
    "control.forbidden": controls.forbidden_connections_are_avoided,
    "control.empty_runs": controls.closed_stations_see_no_empty_run,
    "control.overnight": controls.closed_stations_stable_no_unit,
    "control.max_units": controls.fleets_keep_their_size,
}

WORKSHOP = {
    "workshop.route": workshop.each_visit_takes_one_route,
    "workshop.fleet": workshop.areas_suit_the_fleet,
    "workshop.window": workshop.steps_fill_the_window,
    "workshop.movement": workshop.movements_hold_both_tracks,
    "workshop.tasks": workshop.tasks_are_done_once,
    "workshop.duration": workshop.steps_last_long_enough,
    "workshop.capacity": workshop.areas_hold_their_units,
    "workshop.track": workshop.tracks_are_numbered,
}

STATION = {
    "station.stand": station.stays_fill_each_stand,
    "station.platform": station.passengers_get_a_platform,
    "station.capacity": station.areas_hold_their_units,
    "station.track": station.tracks_are_numbered,
}
