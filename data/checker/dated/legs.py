"""The rules on dated legs. Each yields a sentence for every breach."""

from collections import Counter
from collections.abc import Iterator

from data.checker.dated.rows import DatedRows
from data.checker.legs import KM_TOLERANCE
from data.model.clock import DAY


def units_add_up(rows: DatedRows) -> Iterator[str]:
    calendar = rows.calendar
    for unit_id, count in Counter(position.unit_id for position in calendar.positions).items():
        if count > 1:
            yield f"{unit_id} has {count} positions"
    for unit_id, legs in rows.legs_of.items():
        if unit_id not in rows.positions:
            yield f"{unit_id} has legs, but is not in the fleet"
        elif any(leg.fleet != rows.positions[unit_id].fleet for leg in legs):
            yield f"{unit_id} belongs to {rows.positions[unit_id].fleet}, but has legs of another fleet"
    if calendar.positions:
        sizes = Counter(position.fleet for position in rows.positions.values())
        for fleet in sorted({*sizes, *rows.cycle_units, *calendar.reserve_units}):
            cycle, reserve = rows.cycle_units.get(fleet, 0), calendar.reserve_units.get(fleet, 0)
            if sizes[fleet] != cycle + reserve:
                yield f"{fleet} has {sizes[fleet]} units on dates, not {cycle} in the cycle and {reserve} in reserve"
    listed = {(unit.id, unit.fleet) for unit in rows.scenario.units if unit.fleet in rows.cycle_units}
    fleets = {fleet for _, fleet in listed}
    for position in rows.positions.values():
        if position.fleet in fleets and (position.unit_id, position.fleet) not in listed:
            yield f"{position.unit_id} is not a unit of {position.fleet} in the units table"
    for unit_id, _ in sorted(listed) if calendar.positions else ():
        if unit_id not in rows.positions:
            yield f"{unit_id} is in the units table, but nowhere on dates"


def services_run_once(rows: DatedRows) -> Iterator[str]:
    calendar, period_days = rows.calendar, rows.scenario.period_days
    if period_days % 7 == 0 and (calendar.first_day - 1) % 7 != calendar.start.weekday():
        yield f"{calendar.start} is a {calendar.start:%A}, so it cannot be day {calendar.first_day} of the period"
        return
    timetable = {(service.id, day): service for service in rows.scenario.services for day in service.days}
    departures: dict[str | None, set[int]] = {}
    for service in rows.scenario.services:
        departures.setdefault(service.id, set()).add(service.departure)
    run: Counter[tuple[str | None, int]] = Counter()
    firsts = {id(train[0]) for train in rows.trains}
    for leg in calendar.legs:
        if leg.kind != "service":
            continue
        start = leg.start - leg.late_start
        dates = ((start - clock) // DAY for clock in departures.get(leg.service_id, ()))
        days = ((date, (date + calendar.first_day - 1) % period_days + 1) for date in dates)
        for date, day in days:
            planned = timetable.get((leg.service_id or "", day))
            if planned and date * DAY + planned.departure == start:
                run[leg.service_id, start] += id(leg) in firsts
                stated = leg.fleet in planned.fleets, leg.origin, leg.destination, leg.end - leg.late_end
                if stated != (True, planned.origin, planned.destination, date * DAY + planned.arrival):
                    yield f"{rows.name(leg)} differs from the timetable in its fleet, its stations or its arrival"
                if abs(leg.km - planned.km) > KM_TOLERANCE:
                    yield f"{rows.name(leg)} counts {leg.km:g} km, not {planned.km:g}"
                break
        else:
            yield f"{rows.name(leg)}: the timetable has no such departure"
    for (service_id, day), service in timetable.items():
        first = day - calendar.first_day - period_days * (service.arrival // (period_days * DAY) + 2)
        for midnight in range(first * DAY, calendar.horizon - service.departure, period_days * DAY):
            count, wanted = (
                run[service_id, midnight + service.departure],
                (service_id, midnight + service.departure) not in rows.cancelled,
            )
            if count > wanted or (wanted and not count and midnight + service.arrival > 0):
                how = "cancelled, but run" if not wanted else f"run {count} times" if count else "not run"
                yield f"service {service_id} of {rows.when(midnight + service.departure)} is {how}"


def visits_have_their_own_ids(rows: DatedRows) -> Iterator[str]:
    for visit_id, count in Counter(leg.visit_id for leg in rows.visits).items():
        if count > 1 or not visit_id:
            yield f"{count} visits have the id {visit_id!r}"


def units_start_where_the_table_has_them(rows: DatedRows) -> Iterator[str]:
    for unit in () if rows.calendar.carried_counters else rows.scenario.units:
        if unit.location and (position := rows.positions.get(unit.id)) and position.place != unit.location:
            yield f"{unit.id} starts at {position.place}, but the units table has it at {unit.location}"


def failed_units_stand_still(rows: DatedRows) -> Iterator[str]:
    calendar = rows.calendar
    spans = [(row.unit_id, row.start, row.end) for row in calendar.failures]
    spans += [(unit.id, 0, calendar.minute(unit.available_from)) for unit in rows.scenario.units if unit.available_from]
    for unit_id, start, end in dict.fromkeys(spans):
        for leg in rows.legs_of.get(unit_id, ()):
            if leg.kind != "visit" and start <= leg.start < end:
                yield f"{rows.name(leg)} begins before the unit is fit to run, at {rows.when(end)}"


def idle_units_are_in_a_visit(rows: DatedRows) -> Iterator[str]:
    """At a workshop a unit is always in a visit, and so on a track, at either end of the horizon too."""
    workshops, horizon = rows.scenario.workshop, rows.calendar.horizon
    for unit_id, position in rows.positions.items() if rows.calendar.positions else ():
        legs = rows.legs_of.get(unit_id)
        if not legs:
            if position.place not in rows.scenario.station:
                yield f"{unit_id} stands at {position.place} with no visit, and so on no track"
            continue
        if legs[0].origin in workshops and legs[0].start > position.joins:
            yield f"{unit_id} is at {legs[0].origin} on no track until {rows.when(legs[0].start)}"
        if legs[-1].destination in workshops and legs[-1].end < horizon:
            yield f"{unit_id} is at {legs[-1].destination} on no track from {rows.when(legs[-1].end)}"


def only_a_replan_runs_late(rows: DatedRows) -> Iterator[str]:
    if rows.cancelled and not rows.calendar.replanned:
        yield "services are cancelled, though the calendar is no replan"
    for leg in rows.calendar.legs:
        if not (leg.late_start or leg.late_end):
            continue
        if not rows.calendar.replanned:
            yield f"{rows.name(leg)} is late, though the calendar is no replan"
        elif not 0 <= leg.late_start <= leg.late_end:
            yield f"{rows.name(leg)} leaves early, or runs faster than planned"


def swaps_match_the_legs(rows: DatedRows) -> Iterator[str]:
    ends = {(leg.unit_id, leg.origin, leg.end) for leg in rows.visits}
    stays = {(leg.visit_id, leg.unit_id, leg.origin): leg for leg in rows.visits}
    for swap, count in Counter(rows.calendar.swaps).items():
        if count > 1:
            yield f"the swap of {swap.unit_out} on {rows.when(swap.time)} is listed {count} times"
        stay = stays.get((swap.visit_id, swap.unit_out, swap.workshop))
        if not (stay and stay.start <= swap.time <= stay.end and (swap.unit_in, swap.workshop, swap.time) in ends):
            yield f"{swap.unit_in} does not relieve {swap.unit_out} at {swap.workshop} on {rows.when(swap.time)}"
