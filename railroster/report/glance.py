"""The first page's figures, in plain words."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from data.model.clock import DAY, duration
from data.model.plan import Plan
from data.model.results import Status
from data.model.scenario import Scenario
from data.wording import counted
from pipeline.store.turns import regularity
from pipeline.store.windows import long_windows
from railroster.report.utilisation import Utilisation

_VERDICTS = {
    Status.OPTIMAL: "Proven best",
    Status.FEASIBLE: "Valid plan",
    Status.INFEASIBLE: "No plan exists",
    Status.NOT_FOUND: "No plan found",
}


@dataclass(frozen=True)
class Tile:
    label: str
    value: str
    note: str


def verdict(plan: Plan) -> str:
    """With a calendar it is about the whole fleet, of which the cycle's status proves nothing."""
    if plan.calendar is None:
        return _VERDICTS[plan.status]
    total, bound = _whole_fleet(plan)
    return "Proven fewest units" if total == bound else _VERDICTS[Status.FEASIBLE]


def per_period(scenario: Scenario) -> str:
    return {1: "a day", 7: "a week"}.get(scenario.period_days, f"every {scenario.period_days} days")


def extent(plan: Plan) -> str:
    """What was planned, for the heading."""
    scenario, calendar = plan.scenario, plan.calendar
    runs = sum(len(service.days) for service in scenario.services)
    parts = [f"{counted(runs, 'trip')} {per_period(scenario)}"] if runs else []
    if calendar:
        first, last = calendar.start, calendar.start + timedelta(days=calendar.days - 1)
        parts.append(f"{first.isoformat()} to {last.isoformat()}")
    return " · ".join(parts)


def assumptions(plan: Plan) -> tuple[str, ...]:
    return tuple(dict.fromkeys((*plan.scenario.assumptions, *(plan.calendar.assumptions if plan.calendar else ()))))


def tiles(plan: Plan) -> Iterator[Tile]:
    windows = len(long_windows(plan))
    if plan.roster.legs:
        if plan.calendar:
            yield _total(plan)
        yield _units(plan, windows)
        if blocks := plan.scenario.operator_blocks:
            note = f"Its own plan has so many under way at once, with no maintenance. Ours takes {plan.roster.units:,}."
            yield Tile("Operator's peak blocks", f"{blocks:,}", note)
        if plan.calendar:
            yield _reserves(plan)
        yield _empty_km(plan, windows)
        if plan.scenario.period_days > 1:
            yield Tile("Regularity", f"{regularity(plan):.0%}", "How often a train turns into its usual next one.")
    yield _visits(plan, windows)
    yield _movements(plan)


def tightest(plan: Plan, utilisation: Utilisation) -> str:
    """A sentence that follows the area's name."""
    tracks = utilisation.area.tracks or 0
    days = counted(utilisation.minutes // DAY, "day")
    within = f"in the calendar's {days}" if utilisation.dated else per_period(plan.scenario)
    use = f"On average it is {utilisation.use:.0%} full."
    if utilisation.full_minutes:
        full = duration(utilisation.full_minutes)
        return f"It has {counted(tracks, 'track')}, and none is free for {full} {within}. {use}"
    return f"It never fills: at its busiest it holds {counted(utilisation.peak, 'unit')} on {tracks} tracks. {use}"


def _whole_fleet(plan: Plan) -> tuple[int, int | None]:
    return plan.total_units, plan.bounds.long_run_units


def _total(plan: Plan) -> Tile:
    total, bound = _whole_fleet(plan)
    if bound is None:
        note = "No bound was computed."
    elif total == bound:
        note = f"The long-run bound is {bound:,}: no smaller fleet can keep up all maintenance."
    elif total > bound:
        note = f"The long-run bound is {bound:,}: at most {total - bound:,} could be saved."
    else:
        note = f"The long-run bound is {bound:,}: this fleet lasts the calendar, but not for ever."
    return Tile("Total fleet", f"{total:,}", note)


def _units(plan: Plan, windows: int) -> Tile:
    units, bound = plan.roster.units, plan.bounds.units
    if units == bound:
        note = f"The proven bound is {bound:,}: no cycle can use fewer."
    elif bound and windows:
        note = f"The bound is {bound:,} without long windows. A unit more here can save reserves."
    elif bound:
        note = f"The proven bound is {bound:,}: at most {units - bound:,} could be saved."
    else:
        note = "No bound was computed."
    return Tile("Units in the cycle", f"{units:,}", note)


def _reserves(plan: Plan) -> Tile:
    assert plan.calendar
    reserves = sum(plan.calendar.reserve_units.values())
    needed = sum(plan.calendar.reserves_needed.values()) if plan.calendar.reserves_needed else reserves
    notes = [f"{needed:,} would do."] if needed < reserves else []
    if plan.calendar.positions:
        notes.append(f"The whole fleet is available {plan.calendar.availability(plan.scenario):.1%} of the time.")
    return Tile("Reserve units", f"{reserves:,}", " ".join(notes))


def _empty_km(plan: Plan, windows: int) -> Tile:
    empty, bound = plan.roster.km("empty"), plan.bounds.empty_km
    note = f"{empty / (empty + plan.roster.km('service') or 1):.1%} of all running."
    if plan.bounds.units:
        note += f" The bound is {bound:,.0f} km{' without long windows' if windows else ''}."
    if calendar := plan.calendar:
        dated = sum(leg.km for leg in calendar.legs if leg.kind == "empty" and 0 <= leg.start < calendar.horizon)
        note += f" On dates the average is {dated * plan.scenario.period / calendar.horizon:,.0f} km."
    return Tile(f"Empty km {per_period(plan.scenario)}", f"{empty:,.0f}", note)


def _visits(plan: Plan, windows: int) -> Tile:
    visits = plan.roster.visits
    note = f"At {counted(len({visit.workshop for visit in visits}), 'workshop')}." if visits else "There are none."
    if windows:
        note += f" They include {counted(windows, 'long window')} for heavy work."
    return Tile(f"Workshop visits {per_period(plan.scenario)}", f"{len(visits):,}", note)


def _movements(plan: Plan) -> Tile:
    label = f"Movements {per_period(plan.scenario)}"
    if not plan.steps and not plan.stays:
        return Tile(label, "None", "This plan assigns no tracks.")
    parts = [f"{plan.workshop_moves:,} in workshops"] if plan.steps else []
    parts += [f"{plan.station_moves:,} at stations"] if plan.stays else []
    return Tile(label, f"{plan.workshop_moves + plan.station_moves:,}", f"{' and '.join(parts)}.")
