"""Planning in tests: a work limit, so that a loaded machine changes nothing."""

from dataclasses import replace

from data.budget import Budget
from data.model.plan import Options
from pipeline.loop import make_plan
from pipeline.stages import Stages
from roster.params import RosterParams
from roster.stage import solve_roster


def planned(scenario, work=0.5, seed=0, earlier=None, params=None, **options):
    """The loop raises if the checker refuses the plan."""
    budget, stages = Budget(work, repeatable=True), stages_with(params or RosterParams())
    return make_plan(scenario, Options(days=0, seed=seed, **options), budget, earlier=earlier, stages=stages)


def stages_with(params):
    def roster(scenario, request, *, budget):
        return solve_roster(scenario, replace(request, params=params), budget=budget)

    return Stages(roster=roster)


def figures(plan):
    return plan.roster.units, plan.roster.km("empty"), len(plan.roster.visits)


def connections(plan):
    services = [leg.service_id for leg in plan.roster.legs if leg.kind == "service"]
    return set(zip(services, services[1:] + services[:1], strict=True))
