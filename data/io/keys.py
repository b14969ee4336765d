"""The columns that tell a table's rows apart, and those by which it joins to another."""

_STEP = ("visit_id", "step")
# A table with no key is a list.
KEYS: dict[str, tuple[str, ...]] = {
    "services": ("service_id", "days"),
    "stations": ("station_id",),
    "fleets": ("fleet",),
    "roster": ("fleet", "seq"),
    "rotations": ("fleet", "rotation"),
    "visits": ("visit_id",),
    "workshop": _STEP,
    "station": ("fleet", "after_seq", "start", "area"),
    "feedback": ("round",),
    "activities": ("scope", "fleet", "activity"),
    "calendar": ("unit_id", "start", "end", "origin", "destination"),
    "work_orders": ("visit_id", "activity"),
    "calendar_workshop": _STEP,
    "units": ("unit_id", "activity"),
    "positions": ("unit_id",),
    "swaps": ("unit_in", "time"),
    "exchanges": ("unit_in", "time"),
    "cancellations": ("service_id", "start"),
    "failures": ("unit_id", "start"),
    "extra_work": ("visit_id", "task"),
    "robustness": ("factor", "workshop", "day"),
    "robustness_visits": ("visit_id",),
    "events": (),
    "changes": (),
}

Join = tuple[str, tuple[str, ...], str, tuple[str, ...]]


def _joins(tables: str, column: str, other: str, theirs: str = "") -> list[Join]:
    return [(table, (column,), other, (theirs or column,)) for table in tables.split()]


# A table and its columns, with the table and the columns in which each value that is not null is found.
JOINS: tuple[Join, ...] = (
    *_joins("services", "origin", "stations", "station_id"),
    *_joins("services", "destination", "stations", "station_id"),
    *_joins("station", "station", "stations", "station_id"),
    *_joins("roster calendar exchanges cancellations", "service_id", "services"),
    *_joins("roster rotations visits", "fleet", "fleets"),
    *_joins("roster workshop robustness_visits", "visit_id", "visits"),
    ("station", ("fleet", "after_seq"), "roster", ("fleet", "seq")),
    *_joins("calendar work_orders", "cycle_visit_id", "visits", "visit_id"),
    *_joins("work_orders calendar_workshop swaps", "visit_id", "calendar"),
    *_joins("calendar work_orders units failures", "unit_id", "positions"),
)
