"""From a mended draft to the plan's scenario and calendar."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from data.budget import Budget
from data.model.cycle import Step
from data.model.dated import Calendar, ExtraWork, Swap, WorkOrder
from data.model.scenario import DatedClosure, Scenario
from data.rules.counters import recount
from data.rules.track_numbers import number_tracks
from roster.dated.calendar import numbering
from roster.dated.replan.draft import Draft


def scenario_of(draft: Draft) -> Scenario:
    scenario, moment = draft.setting.scenario, draft.setting.dates.moment
    closed = Counter((c.place, c.area, c.start, c.end) for c in draft.closures if c.start < c.end)
    added: list[DatedClosure] = []
    for (place, area, start, end), tracks in closed.items():
        most = _tracks(scenario, place, area)
        added.append(DatedClosure(place, area, min(tracks, most), moment(start), moment(end)))
    return replace(scenario, dated_closures=(*scenario.dated_closures, *added))


def calendar_of(draft: Draft) -> Calendar:
    setting = draft.setting
    legs = [
        leg if leg.unit_id == unit else replace(leg, unit_id=unit)
        for unit in sorted(draft.legs)
        for leg in draft.legs[unit]
    ]
    swaps = sorted(swaps_of(draft), key=lambda swap: swap.time)
    swapped = {swap.visit_id for swap in swaps}
    orders, extra = [], []
    for id, work in draft.work.items():
        (unit, index), leg = draft.where[id], draft.leg(id)
        signed_off = work.signed_off if id in swapped or not index else frozenset()
        orders += [
            WorkOrder(id, unit, leg.origin, a, leg.start, leg.end, 0.0, 0.0, a in signed_off) for a in work.activities
        ]
        extra += [ExtraWork(id, task, minutes) for task, minutes in work.extra.items()]
    calendar = replace(
        setting.calendar,
        legs=tuple(legs),
        work_orders=tuple(orders),
        steps=tuple(
            step for id in sorted(draft.work, key=lambda id: (draft.leg(id).start, id)) for step in draft.work[id].steps
        ),
        swaps=tuple(swaps),
        extra_work=tuple(extra),
        replanned=True,
    )
    return recount(setting.scenario, calendar)


def swaps_of(draft: Draft) -> Iterator[Swap]:
    """A reserve that leaves before the unit that it relieves has come in makes no row."""
    for id, work in draft.work.items():
        if work.duty is not None and work.duty != id:
            leaving, staying = draft.leg(id), draft.leg(work.duty)
            if staying.start <= leaving.end <= staying.end:
                yield Swap(work.duty, leaving.origin, leaving.end, draft.unit(work.duty), draft.unit(id))


def renumber(draft: Draft, before: Draft, budget: Budget) -> None:
    """Number the tracks of each area that has changed. A unit stays where it is, and if it can where it was to go."""
    setting = draft.setting
    wishes: dict[tuple[str, str], list[Step]] = defaultdict(list)
    changed = {(closure.place, closure.area) for closure in draft.closures}
    for id, work in draft.work.items():
        earlier = before.work[id].steps if id in before.work else ()
        for step in work.steps:
            old = min((s for s in earlier if s.area == step.area), key=lambda s: abs(s.step - step.step), default=None)
            wishes[step.workshop, step.area].append(replace(step, track=old.track if old else None))
            if old is None or old.step != step.step or step.start < old.start or step.end > old.end:
                changed.add((step.workshop, step.area))
    steps = defaultdict(list)
    for (place, area), wished in wishes.items():
        if (place, area) in changed:
            live = [step for step in wished if step.end > setting.now]
            tracks = number_tracks(
                [(step.start, step.end) for step in live],
                _tracks(setting.scenario, place, area),
                period=None,
                budget=budget.share(1 / len(changed)),
                closures=[c for c in draft.closures if (c.place, c.area) == (place, area)],
                fixed={at: s.track for at, s in enumerate(live) if s.track and s.start < setting.now},
                preferred={at: s.track for at, s in enumerate(live) if s.track and s.start >= setting.now},
            )
            live = [replace(step, track=track) for step, track in zip(live, tracks, strict=True)]
            # This changes nothing in a whole numbering, and completes one that ran out of time.
            wished = [*(step for step in wished if step.end <= setting.now), *numbering.number_tracks(live)]
        for step in wished:
            steps[step.visit_id].append(step)
    for id, own in steps.items():
        draft.work[id] = replace(draft.work[id], steps=tuple(sorted(own, key=lambda step: step.step)))


def _tracks(scenario: Scenario, place: str, area: str) -> int:
    if place in scenario.workshop:
        return scenario.workshop[place].area[area].tracks
    return getattr(scenario.station[place], f"{area}s")
