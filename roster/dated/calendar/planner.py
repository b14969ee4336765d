"""From a cycle to a calendar: open, dispatch with the fewest reserves, save movements, write the rows."""

from collections import Counter
from dataclasses import replace

from data.budget import Budget
from data.model.dated import CalendarResult
from data.model.plan import Options, Plan
from data.model.results import Status
from data.model.scenario import Scenario
from data.rules.time_axis import Dates
from roster.dated.calendar import explaining, words
from roster.dated.calendar.cycle import Cycle
from roster.dated.calendar.dates import LOOK_AHEAD, dates_of
from roster.dated.calendar.diary import Diary
from roster.dated.calendar.known import has_fresh_table, known_units
from roster.dated.calendar.ledger import overruns
from roster.dated.calendar.opening import Opening
from roster.dated.calendar.refit import Refitter
from roster.dated.calendar.search import Outcome, Search, spares_of
from roster.dated.calendar.tables import calendar_of
from roster.dated.calendar.turns import Policy
from roster.dated.calendar.way import OPEN
from roster.dated.protocols import StationCheck, WorkshopScheduler

# Saving movements is the least of the aims, so it gets only this long for each day of the horizon.
_POLISH_SECONDS_PER_DAY = 0.07


def overdue_units(scenario: Scenario, options: Options, earlier: Plan | None = None) -> tuple[str, ...]:
    """Why no cycle at all can have a calendar. Raises `InputError` if the start lies outside the earlier calendar."""
    if options.days <= 0:
        return ()
    dates_of(scenario, options, earlier.calendar if earlier else None)
    return tuple(words.overdue(scenario)) if has_fresh_table(scenario, earlier) else ()


def make_calendar(
    plan: Plan,
    *,
    schedule: WorkshopScheduler,
    check_stations: StationCheck,
    budget: Budget,
    earlier: Plan | None = None,
) -> CalendarResult:
    """Put the plan's cycle on dates, carrying on from the `earlier` plan's calendar if it has one.

    A first calendar comes whatever the budget, which is spent on fewer reserves and then on fewer movements.
    """
    if causes := overdue_units(plan.scenario, plan.options, earlier):
        return CalendarResult(Status.INFEASIBLE, causes=causes)
    if too_small := _too_small(plan):
        return too_small
    dates = dates_of(plan.scenario, plan.options, earlier.calendar if earlier else None)
    if earlier and _nothing_to_carry(plan, dates, earlier):
        earlier, dates = None, replace(dates, resumed=None)
    opening = _opening(plan, dates, earlier, detours=True)
    result = _from_opening(plan, opening, budget, earlier, schedule, check_stations)
    if any(conflict.source == "station" for conflict in result.conflicts):
        plainer = _from_opening(
            plan, _opening(plan, dates, earlier, detours=False), budget, earlier, schedule, check_stations
        )
        return plainer if plainer.calendar else result
    return result


def _too_small(plan: Plan) -> CalendarResult | None:
    listed = Counter(unit.fleet for unit in plan.scenario.units)
    small = {fleet: units for fleet, units in plan.roster.fleet_units.items() if 0 < listed[fleet] < units}
    proven = any(listed[fleet] < plan.bounds.fleet_units.get(fleet, 0) for fleet in small)
    causes = tuple(words.too_few_for_the_cycle(fleet, listed[fleet], units) for fleet, units in small.items())
    return CalendarResult(Status.INFEASIBLE if proven else Status.NOT_FOUND, causes=causes) if small else None


def _nothing_to_carry(plan: Plan, dates: Dates, earlier: Plan) -> bool:
    """A first calendar that has not begun had only put the units on the lines of its own cycle."""
    calendar = earlier.calendar
    return calendar is None or (dates.resumed == 0 and not calendar.carried_counters and plan.roster != earlier.roster)


def _opening(plan: Plan, dates: Dates, earlier: Plan | None, detours: bool) -> Opening:
    units = known_units(plan.scenario, dates, earlier)
    names = {unit.id for unit in units} | {unit.id for unit in plan.scenario.units}
    opening = Opening(plan.scenario, dates, names, seamless=earlier is not None, detours=detours)
    real = {unit.fleet for unit in (*plan.scenario.units, *(earlier.scenario.units if earlier else ()))}
    for fleet in sorted(fleet for fleet, count in plan.roster.fleet_units.items() if count):
        opening.add_fleet(Cycle(plan, fleet), [unit for unit in units if unit.fleet == fleet], fleet in real)
        if earlier and fleet not in real and any(unit.fleet == fleet for unit in units):
            opening.notes.append(f"The counters of {fleet} carry on from assumed ones, as no units table gives them.")
    if opening.lowered:
        opening.notes.append(words.counters_lowered(opening.lowered))
    return opening


def _from_opening(
    plan: Plan,
    opening: Opening,
    budget: Budget,
    earlier: Plan | None,
    schedule: WorkshopScheduler,
    check_stations: StationCheck,
) -> CalendarResult:
    if opening.faults:
        return CalendarResult(Status.NOT_FOUND, causes=tuple(opening.faults))
    scenario, dates, notes = plan.scenario, opening.dates, list(opening.notes)
    early = frozenset(earlier.calendar.brought_forward if earlier and earlier.calendar else ())

    def refitter() -> Refitter:
        return Refitter(budget.share(0.7), plan.options.seed, schedule)

    needed, outcome = _solve(Search(Diary(opening, dates.horizon + LOOK_AHEAD), refitter(), early, OPEN))
    if outcome.snag:
        trouble = explaining.failure(needed, outcome).causes[0]
        needed, outcome = _solve(Search(Diary(opening, dates.horizon), refitter(), early, dates.horizon))
        if outcome.snag:
            return explaining.failure(needed, outcome)
        notes.append(f"The calendar holds to its last day, but not for two weeks beyond. {trouble}")
    dispatch = outcome.dispatch
    refitter().save_movements(dispatch, budget.share(0.6, _POLISH_SECONDS_PER_DAY * dates.days))
    used = Counter(pool for pool, _ in needed.dispatch.first_stays) - needed.dispatch.surplus()
    fewest = {fleet: spares_of(used, fleet) for fleet in dispatch.diary.cycles}
    calendar = calendar_of(dispatch, fewest, notes, earlier is not None and not has_fresh_table(scenario, earlier))
    if past := list(overruns(scenario, calendar)):
        activities = tuple(sorted({overrun.activity for overrun in past}))
        return CalendarResult(
            Status.NOT_FOUND, causes=(explaining.overrun_cause(dispatch, past),), out_of_reach=activities
        )
    if conflicts := tuple(check_stations(scenario, calendar)):
        return CalendarResult(Status.NOT_FOUND, None, tuple(f"{c.cause}. {c.mend}" for c in conflicts), conflicts)
    return CalendarResult(Status.FEASIBLE, calendar, remedies=tuple(explaining.remedies(dispatch, calendar)))


def _solve(search: Search) -> tuple[Outcome, Outcome]:
    needed, outcome = _with_reserves(search)
    if outcome.snag and any(cycle.upkeep.timed for cycle in search.diary.cycles.values()):
        search.policy = Policy(sign_freely=True)
        return _with_reserves(search)
    return needed, outcome


def _with_reserves(search: Search) -> tuple[Outcome, Outcome]:
    """The dispatch with the fewest reserves, and the one with the spare units that there are."""
    best = search.enough({}, mending=False)
    if best.snag:
        search.insist()
        best = search.enough({}, mending=True)
    if best.snag is None:
        best = search.fewest(best)
    if search.diary.promised and (best.snag or best.spares):
        kept, search.policy = search.policy, search.policy._replace(keep_promises=False)
        freer = search.enough({}, mending=True) if best.snag else search.fewest(best)
        best, search.policy = freer, kept if freer is best else search.policy
    if best.snag:
        return best, best
    sizes = {fleet: len(spares) for fleet, spares in search.diary.opening.spares.items()}
    listed = {unit.fleet for unit in search.diary.scenario.units}
    counts = Counter(best.spares)
    for fleet in sorted(listed & sizes.keys()):
        while spares_of(counts, fleet) > sizes[fleet]:
            counts[max((pool for pool in counts if pool[0] == fleet), key=counts.__getitem__)] -= 1
    search.insist()
    fitted = best if counts == best.spares else search.attempt(+counts, mending=True)
    return best, fitted if fitted.snag else search.filled(fitted, sizes)
