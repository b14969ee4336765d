"""One stage alone, from files to files."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from data.io.reading import read_roster, read_visits
from data.model.cycle import Roster
from data.model.plan import Options, Plan
from data.model.results import Conflict, StationResult, WorkshopResult
from pipeline.run import Inputs, Outcome, Output, Progress, check_options, read_inputs, save
from pipeline.store.audit import check_stage
from pipeline.store.places import Location, shown
from pipeline.store.sources import digests, local_file
from pipeline.store.summary import Stage
from pipeline.time_sharing import solving_budget

_CAUSES_A_PLACE = 3


def run_roster(
    scenario: Location, out: Output, options: Options, from_plan: Location | None, started: float, progress: Progress
) -> Outcome:
    inputs = _begin(scenario, out, options, from_plan=from_plan)
    from pipeline.loop import make_roster

    budget = solving_budget(inputs.scenario, options, started)
    plan = make_roster(inputs.scenario, options, budget, earlier=inputs.earlier, progress=progress)
    return save(plan, inputs, out, started, "roster")


def run_workshop(
    scenario: Location, visits: Location, out: Output, options: Options, model: str, started: float
) -> Outcome:
    inputs = _begin(scenario, out, options, need_services=False)
    with local_file(visits) as file:
        given = Roster(visits=read_visits(file, inputs.scenario))
        inputs = _with_file(inputs, "visits", visits, file)
    from workshop import schedule_workshops

    budget = solving_budget(inputs.scenario, options, started)
    result = schedule_workshops(inputs.scenario, given.visits, budget=budget, seed=options.seed, model=model)
    plan = Plan(inputs.scenario, options, result.status, given, steps=result.steps)
    notes = {"model": model, "workshop_moves_bound": result.moves_bound if result.status.solved else None}
    return save(_checked(plan, result, "workshop"), inputs, out, started, "workshop", **notes)


def run_station(scenario: Location, roster: Location, out: Output, options: Options, started: float) -> Outcome:
    inputs = _begin(scenario, out, options)
    with local_file(roster) as file:
        given = Roster(legs=read_roster(file, inputs.scenario))
        inputs = _with_file(inputs, "roster", roster, file)
    from station import schedule_stations

    budget = solving_budget(inputs.scenario, options, started)
    result = schedule_stations(inputs.scenario, given.legs, budget=budget, seed=options.seed)
    plan = Plan(inputs.scenario, options, result.status, given, stays=result.stays)
    bound = result.moves_bound if result.status.solved else None
    return save(_checked(plan, result, "station"), inputs, out, started, "station", station_moves_bound=bound)


def _begin(
    scenario: Location, out: Output, options: Options, from_plan: Location | None = None, need_services: bool = True
) -> Inputs:
    check_options(options)
    out.check()
    return read_inputs(scenario, from_plan, need_services=need_services)


def _with_file(inputs: Inputs, role: str, location: Location, file: Path) -> Inputs:
    return replace(inputs, record={**inputs.record, role: {"location": shown(location), "sha256": digests(file)}})


def _checked(plan: Plan, result: WorkshopResult | StationResult, stage: Stage) -> Plan:
    if not result.status.solved:
        causes = tuple(_causes(result.conflicts)) or ("No schedule was found in time. Raise the time limit.",)
        return replace(plan, roster=Roster(), rejected=plan.roster, causes=causes, conflicts=result.conflicts)
    if broken := check_stage(plan, stage):
        raise RuntimeError(f"The {stage} schedule breaks a rule, so it was not written. This is a bug: {broken[0]}")
    return plan


def _causes(conflicts: Sequence[Conflict]) -> Iterator[str]:
    """The first few of each place. A mend that several share is said once, after the last of them."""
    for place in dict.fromkeys(conflict.place for conflict in conflicts):
        own = [conflict for conflict in conflicts if conflict.place == place]
        first = own[:_CAUSES_A_PLACE]
        for at, conflict in enumerate(first, 1):
            said_later = any(later.mend == conflict.mend for later in first[at:])
            yield f"{conflict.cause.rstrip('.')}. {'' if said_later else conflict.mend}".strip()
        if len(own) > len(first):
            yield f"{place} has {len(own) - len(first)} more; the summary's `conflicts` list them all."
