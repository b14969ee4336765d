"""Planning in tests: a work limit, so that a loaded machine changes nothing."""

from data.budget import Budget
from data.model.plan import Options
from pipeline.loop import make_plan


def planned(scenario, work=0.5, seed=0, earlier=None):
    """The loop raises if the checker refuses the plan."""
    return make_plan(scenario, Options(days=0, seed=seed), Budget(work, repeatable=True), earlier=earlier)


def figures(plan):
    return plan.roster.units, plan.roster.km("empty"), len(plan.roster.visits)


def connections(plan):
    services = [leg.service_id for leg in plan.roster.legs if leg.kind == "service"]
    return set(zip(services, services[1:] + services[:1], strict=True))
