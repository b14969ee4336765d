"""The plan as the page's scripts read it. No name from the input is ever a key."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from functools import cache, partial

from data.model.clock import day_list
from data.model.cycle import Step
from data.model.dated import Calendar, DatedLeg
from data.model.plan import Plan
from data.model.scenario import Activity, Closure, Scenario
from data.rules.exchanges import Exchange
from data.rules.work import heavy
from pipeline.store.duties import DailyDuty, duties
from pipeline.store.turns import Turn, turns
from pipeline.store.windows import long_windows
from railroster.report.chains import Chains
from railroster.report.codes import station_codes
from railroster.report.columns import Json, pack
from railroster.report.tracks import all_areas, closures_on_dates


def payload(plan: Plan, exchanges: Sequence[Exchange]) -> Json:
    scenario, chains = plan.scenario, Chains()
    levels = {fleet: heavy(scenario, fleet) for fleet in scenario.fleets}
    return {
        "title": scenario.name,
        "period": scenario.period,
        "places": _places(scenario),
        "areas": pack("place id tracks tasks", all_areas(scenario)),
        "activities": [_activity(activity, levels) for activity in scenario.activities],
        "cycle": _cycle(plan, chains),
        "dates": _dates(scenario, plan.calendar, chains, exchanges) if plan.calendar else None,
        "runs": chains.runs(),
        "duties": _listed(plan, DailyDuty, duties(plan)),
        "turns": _listed(plan, Turn, turns(plan)),
    }


def _listed(plan: Plan, kind: type[DailyDuty | Turn], rows: Sequence[DailyDuty | Turn]) -> Json:
    names = [field.name for field in fields(kind)]
    words = cache(partial(day_list, period_days=plan.scenario.period_days))
    return pack(" ".join(("dayList", *names)), ((words(row.days), *vars(row).values()) for row in rows))


def _places(scenario: Scenario) -> Json:
    codes = station_codes(scenario)
    stations = [(s.id, s.name or s.id, codes[s.id], None, 0) for s in scenario.stations]
    workshops = [(w.id, w.id, w.id, w.station, w.move_minutes) for w in scenario.workshops]
    return pack("id name code station moveMinutes", [*stations, *workshops])


def _activity(activity: Activity, levels: Mapping[str, Sequence[Activity]]) -> Json:
    return {
        "id": activity.id,
        "fleets": activity.fleets,
        "includes": activity.includes,
        "expiry": {"km": activity.expiry_km, "days": activity.expiry_days},
        "tolerance": activity.tolerance,
        "everyVisit": activity.every_visit,
        "rostered": activity.planned == "roster",
        "heavyFor": [fleet for fleet, own in levels.items() if activity in own],
    }


def _cycle(plan: Plan, chains: Chains) -> Json:
    scenario, visits = plan.scenario, plan.roster.visits
    tasks = {visit.visit_id: scenario.tasks_of(visit.activities) for visit in visits}
    return {
        "chains": chains.of_cycle(scenario, plan.roster),
        "visits": pack(
            "id fleet workshop start end activities",
            ((v.visit_id, v.fleet, v.workshop, v.start, v.end, v.activities) for v in visits),
        ),
        "longWindows": list(long_windows(plan)),
        "steps": _steps(plan.steps, tasks),
        "stays": pack(
            "station fleet stand area track start end",
            ((s.station, s.fleet, s.after_seq, s.area, s.track, s.start, s.end) for s in plan.stays),
        ),
        "closures": _closures(scenario.closures),
    }


def _dates(scenario: Scenario, calendar: Calendar, chains: Chains, exchanges: Sequence[Exchange]) -> Json:
    done: dict[str | None, tuple[str, ...]] = defaultdict(tuple)
    for order in calendar.work_orders:
        done[order.visit_id] += (order.activity,)
    visits = [leg for leg in calendar.legs if leg.kind == "visit"]
    tasks = {str(leg.visit_id): scenario.tasks_of(done[leg.visit_id]) for leg in visits}
    for work in calendar.extra_work:
        needed = tasks.setdefault(work.visit_id, {})
        needed[work.task] = max(work.minutes, needed.get(work.task, 0))
    ready = calendar.ready_times(scenario)
    return {
        "start": calendar.start.isoformat(),
        "days": calendar.days,
        "chains": chains.of_dates(scenario, calendar),
        "visits": pack(
            "id unit fleet workshop start end cycleVisit ready activities",
            ((*_visit(v), ready.get(str(v.visit_id)), done[v.visit_id]) for v in visits),
        ),
        "steps": _steps(calendar.steps, tasks),
        "closures": _closures(closures_on_dates(scenario, calendar)),
        "counters": pack(
            "unit activity km days",
            ((c.unit_id, c.activity, round(c.km_at_start, 1), round(c.days_at_start, 3)) for c in calendar.counters),
        ),
        "signedOff": pack("visit activity", ((o.visit_id, o.activity) for o in calendar.work_orders if o.signed_off)),
        "swaps": pack(
            "visit workshop time out in",
            ((s.visit_id, s.workshop, s.time, s.unit_out, s.unit_in) for s in calendar.swaps),
        ),
        "exchanges": pack(
            "time place service out in", ((e.time, e.place, e.service_id, e.unit_out, e.unit_in) for e in exchanges)
        ),
        "failures": pack("unit start end", ((f.unit_id, f.start, f.end) for f in calendar.failures)),
    }


def _visit(leg: DatedLeg) -> tuple[str | int | None, ...]:
    return leg.visit_id, leg.unit_id, leg.fleet, leg.origin, leg.start, leg.end, leg.cycle_visit_id


def _steps(steps: Iterable[Step], tasks: Mapping[str, Mapping[str, int]]) -> Json:
    def work(step: Step) -> int:
        return max((tasks[step.visit_id].get(task, 0) for task in step.tasks), default=0)

    in_order = sorted(steps, key=lambda step: step.step)
    return pack(
        "visit route area track start end tasks work",
        ((s.visit_id, s.route, s.area, s.track, s.start, s.end, s.tasks, work(s)) for s in in_order),
    )


def _closures(closures: Iterable[Closure]) -> Json:
    return pack("place area tracks start end", ((c.place, c.area, c.tracks, c.start, c.end) for c in closures))
