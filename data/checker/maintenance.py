"""The rules on a roster's visits and what is done in them."""

from collections import Counter
from collections.abc import Iterator

from data.checker.subjects import Lap, RosterRows, WorkshopRows
from data.model.clock import DAY
from data.model.cycle import Leg
from data.model.scenario import Activity, ForFleets

# Rounding alone must not put a sum of kilometres, or a share of a day, over its limit.
ROUNDING = 1e-5


def open_to(thing: ForFleets, fleet: str) -> bool:
    return len(thing.fleets) == 0 or fleet in thing.fleets


def visits_match_their_legs(rows: RosterRows) -> Iterator[str]:
    listed = {visit.visit_id: visit for visit in rows.roster.visits}
    legs = rows.of_kind("visit")
    in_roster = Counter(leg.visit_id for leg in legs)
    for visit_id, count in Counter(visit.visit_id for visit in rows.roster.visits).items():
        if (count, in_roster[visit_id]) != (1, 1):
            yield f"visit {visit_id} has {count} rows in visits and {in_roster[visit_id]} in roster, not one in each"
    for leg in legs:
        start = leg.start % rows.scenario.period
        end = start + leg.end - leg.start
        if leg.visit_id is None or (visit := listed.get(leg.visit_id)) is None:
            yield f"{rows.name(leg)} has no row in visits"
        elif (visit.fleet, visit.workshop, visit.start, visit.end) != (leg.fleet, leg.origin, start, end):
            yield f"{rows.name(leg)} must be in visits for {leg.fleet} at {leg.origin}, from minute {start} to {end}"


def activities_are_complete(rows: RosterRows | WorkshopRows) -> Iterator[str]:
    known = {activity.id: activity for activity in rows.scenario.activities}
    always = [a for a in known.values() if a.expiry_km is None and a.expiry_days is None]
    for visit in rows.visits:
        for unknown in sorted(set(visit.activities) - set(known)):
            yield f"visit {visit.visit_id} lists {unknown}, which is no activity"
        due = [name for name in visit.activities if name in known] + [a.id for a in always if open_to(a, visit.fleet)]
        for name in due:
            due.extend(inner for inner in known[name].includes if inner in known and inner not in due)
        for name in dict.fromkeys(due):
            if name not in visit.activities and open_to(known[name], visit.fleet):
                yield f"visit {visit.visit_id} lacks {name}, which is due at every visit or included in another"


def visits_suit_their_fleet(rows: RosterRows | WorkshopRows) -> Iterator[str]:
    scenario = rows.scenario
    for visit in rows.visits:
        if visit.workshop in scenario.workshop and not open_to(scenario.workshop[visit.workshop], visit.fleet):
            yield f"visit {visit.visit_id}: workshop {visit.workshop} does not take fleet {visit.fleet}"
        for name in visit.activities:
            if name in scenario.activity and not open_to(scenario.activity[name], visit.fleet):
                yield f"visit {visit.visit_id}: activity {name} is not for fleet {visit.fleet}"


def activities_occur_each_lap(rows: RosterRows) -> Iterator[str]:
    for lap, activity, done in _rostered(rows):
        if not done:
            yield f"{activity.id} is never done in the cycle of {lap.fleet}"


def km_limits_are_kept(rows: RosterRows) -> Iterator[str]:
    for lap, activity, done in _rostered(rows):
        if activity.expiry_km is None or not done:
            continue
        limit = activity.expiry_km * (1 + activity.tolerance)
        previous = done[-1][1] - sum(leg.km for leg in lap.legs)
        for leg, odometer in done:
            if (run := odometer - previous) > limit + ROUNDING:
                yield f"{rows.name(leg)} does {activity.id} after {run:,.1f} km; the limit is {limit:,.1f}"
            previous = odometer


def day_limits_are_kept(rows: RosterRows) -> Iterator[str]:
    for lap, activity, done in _rostered(rows):
        if activity.expiry_days is None or not done:
            continue
        limit = activity.expiry_days * (1 + activity.tolerance)
        previous = done[-1][0].start - lap.minutes
        for leg, _ in done:
            if (minutes := leg.start - previous) > limit * DAY + ROUNDING:
                yield f"{rows.name(leg)} does {activity.id} after {minutes / DAY:.3f} days; the limit is {limit:g}"
            previous = leg.start


def _rostered(rows: RosterRows) -> Iterator[tuple[Lap, Activity, list[tuple[Leg, float]]]]:
    """Each fleet's rostered activities, with the visits that do them and the km run in the lap by then."""
    activities_of: dict[str | None, tuple[str, ...]] = {v.visit_id: v.activities for v in rows.roster.visits}
    for lap in rows.laps:
        odometer, visits = 0.0, []
        for leg in lap.legs:
            odometer += leg.km
            if leg.kind == "visit":
                visits.append((leg, odometer))
        for activity in rows.scenario.activities:
            if activity.planned == "roster" and open_to(activity, lap.fleet):
                yield lap, activity, [v for v in visits if activity.id in activities_of.get(v[0].visit_id, ())]
