"""The Arrow schema of every output table. Each field's metadata holds its description and unit."""

import pyarrow as pa

TEXT, INTEGER, NUMBER, FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()
TEXTS, TIMESTAMP = pa.list_(pa.field("element", TEXT)), pa.timestamp("ms")
INTEGERS = pa.list_(pa.field("element", INTEGER))


def _column(name: str, type: pa.DataType, description: str, unit: str = "", *, null: bool = False) -> pa.Field:
    metadata = {"description": description} | ({"unit": unit} if unit else {})
    return pa.field(name, type, nullable=null, metadata=metadata)


def _table(description: str, *columns: pa.Field) -> pa.Schema:
    """A plan's tables get their scenario's format when they are written."""
    return pa.schema(columns, metadata={"description": description, "format": "1"})


def _minutes(start: str) -> tuple[pa.Field, ...]:
    return (
        _column("start", INTEGER, start, "min"),
        _column("end", INTEGER, "First minute after it, on the same clock", "min"),
    )


_TIMESTAMPS = (
    _column("start", TIMESTAMP, "When it starts", "local time"),
    _column("end", TIMESTAMP, "When it ends", "local time"),
)
READABLE = (
    _column("start_day", TEXT, "Day of `start`: `Tue` in a weekly period, else `day 2`"),
    _column("start_clock", TEXT, "`start` as `HH:MM`"),
    _column("end_day", TEXT, "Day of `end`"),
    _column("end_clock", TEXT, "`end` as `HH:MM`"),
)
_FLEET = _column("fleet", TEXT, "The fleet")
_UNIT = _column("unit_id", TEXT, "The real unit")
_VISIT = _column("visit_id", TEXT, "The visit")
_WORKSHOP = _column("workshop", TEXT, "The workshop")
_ACTIVITY = _column("activity", TEXT, "The activity")
_KIND = _column("kind", TEXT, "`service`, `empty` or `visit`")
_SERVICE_OF_LEG = _column("service_id", TEXT, "The service, if the leg is one", null=True)
_VISIT_OF_LEG = _column("visit_id", TEXT, "The visit, if the leg is one", null=True)
_ENDS = (
    _column("origin", TEXT, "Station or workshop where the leg starts"),
    _column("destination", TEXT, "Station or workshop where it ends"),
)
_KM = _column("km", NUMBER, "Length of the leg", "km")
_TRACK = _column("track", INTEGER, "Track of the area, from 1; null where no numbering repeats", null=True)
_STEP = (
    _VISIT,
    _WORKSHOP,
    _column("route", TEXT, "The route that the visit takes"),
    _column("step", INTEGER, "Place in the route, from 0"),
    _column("area", TEXT, "The area"),
    _TRACK,
)
_CONCERNED = tuple(
    _column(f"{what}_id", TEXT, f"The {what} that it concerns", null=True) for what in ("unit", "service", "visit")
)
_CYCLE_VISIT = _column("cycle_visit_id", TEXT, "The row of `visits` that the visit comes from, if any", null=True)
_TRAIN = _column("train", TEXT, "Format 2: legs with one value run coupled. A visit has none.", null=True)
_ROTATION = _column("rotation", INTEGER, "Format 2: the fleet's closed cycle, from 1")
# Format 1's tables do without these.
FORMAT_2_COLUMNS = (_TRAIN.name, _ROTATION.name)
_TASKS = _column("tasks", TEXTS, "Tasks done in this step; none while the unit only waits")

SCHEMAS: dict[str, pa.Schema] = {
    "services": _table(
        "The timetable, as it was read",
        _column("service_id", TEXT, "The service"),
        _column("days", INTEGERS, "The days of the period on which this row runs, from 1"),
        _column("fleet", TEXT, "The fleet that runs it, or the first of several"),
        _column("fleets", TEXTS, "The fleets that may run it"),
        _column("origin", TEXT, "The station that it leaves"),
        _column("departure", INTEGER, "From 00:00 of its day", "min"),
        _column("destination", TEXT, "The station where it ends"),
        _column("arrival", INTEGER, "On the same clock", "min"),
        _column("km", NUMBER, "Its length", "km"),
        _column("min_units", INTEGER, "The fewest units of its train"),
        _column("max_units", INTEGER, "The most, if it has a limit of its own", null=True),
        _column("seats", INTEGER, "The seats that it needs"),
        _column("seats_first", INTEGER, "The first-class seats that it needs"),
        _column("max_length_m", NUMBER, "The longest that its train may be", "m", null=True),
        _column("continues_as", TEXTS, "The services that its train runs on as"),
    ),
    "stations": _table(
        "Every station that the scenario names, as it was read",
        _column("station_id", TEXT, "The station"),
        _column("name", TEXT, "Its name, or blank"),
        _column("lat", NUMBER, "Its latitude", "degrees", null=True),
        _column("lon", NUMBER, "Its longitude", "degrees", null=True),
        _column("turn_minutes", INTEGER, "Its turn time; null for the scenario's", "min", null=True),
        _column("platforms", INTEGER, "Its platforms; null for no limit", null=True),
        _column("sidings", INTEGER, "Its sidings; null for no limit", null=True),
        _column("platform_minutes", INTEGER, "The time at a platform after arriving and before leaving", "min"),
        _column("empty_runs", FLAG, "Whether empty runs may start and end there"),
        _column("overnight", FLAG, "Whether units may stand there at night"),
        _column("coupling", FLAG, "Whether units may be coupled there"),
        _column("coupling_minutes", INTEGER, "What coupling adds to a turn; null for the scenario's", "min", null=True),
        _column("max_length_m", NUMBER, "The longest train that may start or end there", "m", null=True),
    ),
    "fleets": _table(
        "Totals for each fleet, over one period",
        _FLEET,
        _column("units", INTEGER, "Units that its cycle takes"),
        _column("units_bound", INTEGER, "No cycle takes fewer units", null=True),
        _column("service_km", NUMBER, "Distance run in service", "km"),
        _column("empty_km", NUMBER, "Distance run empty", "km"),
        _column("visits", INTEGER, "Workshop visits"),
        _column(
            "long_run_units_bound", INTEGER, "No fewer units can keep up all of its maintenance for ever", null=True
        ),
    ),
    "roster": _table(
        "The legs of each fleet's cycle",
        _FLEET,
        _column("seq", INTEGER, "Place in the fleet's cycle, from 0"),
        _KIND,
        _SERVICE_OF_LEG,
        _column("day", INTEGER, "The service's day of the period, from 1", null=True),
        _VISIT_OF_LEG,
        *_ENDS,
        *_minutes("From 00:00 of day 1, running on along the whole cycle"),
        _KM,
        _column("line", INTEGER, "Roster line: the period of the cycle in which the leg starts, from 1"),
        *READABLE,
        _TRAIN,
        _ROTATION,
    ),
    "rotations": _table(
        "Each closed cycle of a fleet", _FLEET, _ROTATION, _column("units", INTEGER, "Units that follow it")
    ),
    "visits": _table(
        "The workshop windows of the cycle",
        _VISIT,
        _FLEET,
        _WORKSHOP,
        *_minutes("From 00:00 of day 1, in the first period"),
        _column("activities", TEXTS, "Activities that the visit resets or, if they are planned on dates, has room for"),
        _column("routes", TEXTS, "Routes allowed for it; none means any"),
        *READABLE,
    ),
    "workshop": _table(
        "Each visit's way through its workshop", *_STEP, *_minutes("On the clock of `visits`"), _TASKS, *READABLE
    ),
    "station": _table(
        "Where units stand at stations with a limit on tracks",
        _column("station", TEXT, "The station"),
        _FLEET,
        _column("after_seq", INTEGER, "`seq` of the leg before the stand"),
        _column("area", TEXT, "`platform` or `siding`"),
        _TRACK,
        *_minutes("On the clock of `roster`"),
        *READABLE,
    ),
    "feedback": _table(
        "What did not fit in each round, and what was done about it",
        _column("round", INTEGER, "The round, from 1"),
        _column("source", TEXT, "`workshop` or `station`"),
        _column("place", TEXT, "The workshop or station"),
        _column("cause", TEXT, "What did not fit"),
        _column("action", TEXT, "What was changed"),
        _column("units", INTEGER, "Units of the roster that followed", null=True),
        _column("extra_units", INTEGER, "Those, less the units of the roster that did not fit"),
        _column("extra_empty_km", NUMBER, "The same for the distance run empty", "km"),
    ),
    "activities": _table(
        "How much of its expiry each activity has used when it is reset, by itself or by one that includes it",
        _column("scope", TEXT, "`cycle` or `calendar`"),
        _FLEET,
        _ACTIVITY,
        _column("count", INTEGER, "Times that it is done: in a lap of the cycle, or in the calendar"),
        _column("early", INTEGER, "Of those, the times before expiry x (1 - tolerance)"),
        _column("used_mean", NUMBER, "Mean share of the expiry used, by km or days, whichever is more", "ratio"),
        _column("used_min", NUMBER, "Least share used", "ratio"),
        _column("used_max", NUMBER, "Greatest share used; the tolerance lets it pass 1", "ratio"),
    ),
    "calendar": _table(
        "Every leg of every real unit that overlaps the horizon",
        *(_UNIT, _FLEET, _KIND, _SERVICE_OF_LEG, _VISIT_OF_LEG, *_ENDS, *_TIMESTAMPS, _KM),
        _column("late_start", INTEGER, "By how much a replan made `start` later than planned", "min"),
        _column("late_end", INTEGER, "The same for `end`", "min"),
        _CYCLE_VISIT,
        _TRAIN,
    ),
    "work_orders": _table(
        "Each activity that a dated visit resets",
        *(_VISIT, _UNIT, _WORKSHOP, _ACTIVITY, *_TIMESTAMPS),
        _column("km_since", NUMBER, "The unit's distance since the activity was last done", "km"),
        _column("days_since", NUMBER, "The time since then", "days"),
        _column("signed_off", FLAG, "Whether its days count afresh from `end`, as the visit is too long"),
        _CYCLE_VISIT,
    ),
    "calendar_workshop": _table("Each dated visit's way through its workshop", *_STEP, *_TIMESTAMPS, _TASKS, _UNIT),
    "units": _table(
        "Each unit's counter for each activity",
        *(_UNIT, _FLEET, _ACTIVITY),
        _column("km_at_start", NUMBER, "Before the unit's first leg in `calendar`", "km"),
        _column("km_at_end", NUMBER, "After its last", "km"),
        _column("days_at_start", NUMBER, "Time since the activity, at the horizon's start", "days"),
        _column("days_at_end", NUMBER, "The same at its end", "days"),
    ),
    "positions": _table(
        "Where each real unit is before its first leg",
        *(_UNIT, _FLEET),
        _column("place", TEXT, "The station or workshop"),
        _column("since", TIMESTAMP, "When it got there", "local time"),
        _column("joins", TIMESTAMP, "When it joins the fleet", "local time"),
    ),
    "swaps": _table(
        "The exchanges that are made inside a workshop",
        _column("visit_id", TEXT, "The visit in which `unit_out` stays on"),
        _WORKSHOP,
        _column("time", TIMESTAMP, "When `unit_in` leaves", "local time"),
        _column("unit_out", TEXT, "The unit that gives up the duty"),
        _column("unit_in", TEXT, "The unit that takes it"),
    ),
    "exchanges": _table(
        "Each time that a unit takes a duty which the cycle gives to another",
        _column("time", TIMESTAMP, "When the duty's next service leaves", "local time"),
        _column("place", TEXT, "The station that it leaves from"),
        _column("service_id", TEXT, "That service"),
        _column("unit_out", TEXT, "The unit that ran the duty's service before"),
        _column("unit_in", TEXT, "The unit that runs this one"),
    ),
    "cancellations": _table(
        "The runs of services that a replan has cancelled",
        _column("service_id", TEXT, "The service"),
        _column("start", TIMESTAMP, "When it was to leave", "local time"),
    ),
    "failures": _table(
        "When units cannot move: after a failure, or before their `available_from`",
        _UNIT,
        *_TIMESTAMPS,
    ),
    "extra_work": _table(
        "Work that a replan's events add to dated visits",
        _VISIT,
        _column("task", TEXT, "The task"),
        _column("minutes", INTEGER, "The least time that it now takes", "min"),
    ),
    "robustness": _table(
        "Each workshop-day when all of its visits arrive late",
        _column("factor", NUMBER, "The share of its recovery time by which each visit is late", "ratio"),
        _WORKSHOP,
        _column("day", INTEGER, "Day of the period, from 1"),
        _column("visits", INTEGER, "Visits that start on that day"),
        _column("status", TEXT, "Status of the new schedule; `not_found` is undecided"),
        _column("feasible", FLAG, "Whether a schedule was found"),
        _column("planned_moves", INTEGER, "The day's movements in the plan"),
        _column("moves", INTEGER, "Those, and all that the delays add; null with no schedule", null=True),
        _column("cause", TEXT, "Why there is no schedule"),
    ),
    "robustness_visits": _table(
        "How late each visit may arrive when all others are on time",
        *(_VISIT, _WORKSHOP, *_minutes("On the clock of `visits`")),
        _column("recovery_minutes", INTEGER, "Its window less its shortest way through", "min"),
        _column("slack_minutes", INTEGER, "The delay that needs no movement re-timed", "min"),
        _column("delay_minutes", INTEGER, "The longest delay that a schedule was found to absorb", "min"),
        _column("proven", FLAG, "Whether no schedule absorbs more"),
        _column("binds", TEXTS, "Areas that stop it from being later; none where its own work does"),
        _column("cause", TEXT, "The same in words"),
        *READABLE,
    ),
    "events": _table(
        "The disturbances that a replan answers, with what the planner left out filled in",
        _column("kind", TEXT, "The kind of event, such as `late_arrival` or `unit_failed`"),
        _column("start", TIMESTAMP, "When it first matters", "local time"),
        _column("end", TIMESTAMP, "When it is over", "local time", null=True),
        *_CONCERNED,
        _column("minutes", INTEGER, "Its length or delay", "min", null=True),
        _column("task", TEXT, "The task that it concerns", null=True),
        _column("activities", TEXTS, "The activities of an unplanned visit"),
        _column("place", TEXT, "The workshop or station", null=True),
        _column("area", TEXT, "The area that loses tracks, or that a task needs", null=True),
        _column("tracks", INTEGER, "The tracks that it loses", null=True),
    ),
    "changes": _table(
        "How a replan differs from the plan before it",
        _column("kind", TEXT, "The kind of change, such as `late_departure`, `cancelled` or `breach`"),
        _column("time", TIMESTAMP, "When it takes effect", "local time"),
        _column("place", TEXT, "The workshop or station"),
        _column("description", TEXT, "The change in a sentence"),
        *_CONCERNED,
        _column("minutes", INTEGER, "The delay, where it is one", "min", null=True),
        _column("rule", TEXT, "The rule of a `breach`, such as `required`, `overnight` or `seats`", null=True),
    ),
}

COMPARISON = _table(
    "A study's variants side by side. A figure is null where its variant has no plan",
    _column("variant", TEXT, "`base`, or the variant as it was given"),
    _column("status", TEXT, "The status of its plan"),
    _column("units", INTEGER, "Units of the cycle", null=True),
    _column("units_bound", INTEGER, "No cycle takes fewer", null=True),
    _column("extra_units", INTEGER, "`units` less the base's", null=True),
    _column("reserve_units", INTEGER, "Units that the calendar adds", null=True),
    _column("total_units", INTEGER, "The whole fleet: the cycle's units and the reserves", null=True),
    _column("extra_total_units", INTEGER, "`total_units` less the base's", null=True),
    _column("availability", NUMBER, "Share of the fleet's time that is free of maintenance", "ratio", null=True),
    _column("service_km", NUMBER, "Distance run in service in a period", "km", null=True),
    _column("empty_km", NUMBER, "Distance run empty in a period", "km", null=True),
    _column("empty_km_bound", NUMBER, "No cycle with as few units runs less", "km", null=True),
    _column("extra_empty_km", NUMBER, "`empty_km` less the base's", "km", null=True),
    _column("visits", INTEGER, "Workshop visits in a period", null=True),
    _column("workshop_moves", INTEGER, "Movements in workshops in a period", null=True),
    _column("station_moves", INTEGER, "Movements at stations in a period", null=True),
    _column("causes", TEXT, "Why there is no plan"),
    _column("folder", TEXT, "Its plan's folder, beside this table"),
    _column(
        "long_run_units_bound", INTEGER, "No smaller `total_units` can keep up all maintenance for ever", null=True
    ),
    _column("cost", NUMBER, "Format 2: of the cycle's units", null=True),
    _column("cost_bound", NUMBER, "No cycle costs less", null=True),
    _column("extra_cost", NUMBER, "`cost` less the base's", null=True),
    _column("couplings", INTEGER, "Format 2: the times in a period that two parts are coupled", null=True),
)
