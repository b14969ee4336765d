"""What the model minimises."""

from collections.abc import Mapping

from ortools.sat.python.cp_model import INT32_MAX, IntVar, LinearExpr, LinearExprT

from data.model.jobs import Job
from workshop.alternatives import ENOUGH_SLACK
from workshop.cost import Costs
from workshop.model.variables import Variables


def cost(variables: Variables, costs: Costs) -> LinearExprT:
    """The cost of the subproblem, as `Costs` counts it."""
    moves = [
        choice.alternative.mode.moves * choice.taken for choices in variables.choices.values() for choice in choices
    ]
    changes = [_changed(variables, costs, id) for id in variables.choices if costs.kept(id)]
    outside = [minutes for id in variables.choices for minutes in outside_window(variables, id)]
    return costs.minute * LinearExpr.sum(outside) + costs.change * LinearExpr.sum(changes) + LinearExpr.sum(moves)


def outside_window(variables: Variables, id: str) -> list[IntVar]:
    """The minutes by which the job starts early and ends late; nothing if its window is firm."""
    model, job = variables.model, variables.sub.jobs[id]
    if not job.early and not job.late:
        return []
    early, late = model.new_int_var(0, job.early, ""), model.new_int_var(0, job.late, "")
    for choice in variables.choices[id]:
        model.add(choice.stays[0].start == job.start - early).only_enforce_if(choice.taken)
        model.add(choice.stays[-1].end == job.end + late).only_enforce_if(choice.taken)
    return [early, late]


def stretch(variables: Variables, given: Mapping[str, Job]) -> LinearExprT:
    """Minutes beyond what the given jobs allow, of which there must be some. Ties go to the fewest ends moved."""
    model = variables.model
    minutes, moved = [], []
    for id, job in variables.sub.jobs.items():
        ends = zip(
            outside_window(variables, id), (given[id].early, given[id].late), (job.early, job.late), strict=False
        )
        for outside, allowed, reach in ends:
            minutes.append(model.new_int_var(0, max(0, reach - allowed), ""))
            moved.append(model.new_bool_var(""))
            model.add(minutes[-1] >= outside - allowed)
            model.add(minutes[-1] == 0).only_enforce_if(~moved[-1])
    model.add(LinearExpr.sum(minutes) >= 1)
    model.add_bool_or(moved)
    total = model.new_int_var(len(moved) + 2, INT32_MAX, "")
    model.add(total == (len(moved) + 1) * LinearExpr.sum(minutes) + LinearExpr.sum(moved))
    return total


def lacking_slack(variables: Variables, costs: Costs) -> LinearExprT:
    """The tie-break: movements re-timed in jobs that should keep to their steps, then the slack that others lack."""
    model = variables.model
    terms: list[LinearExprT] = []
    for id, choices in variables.choices.items():
        kept = costs.kept(id)
        for index, step in enumerate(kept[1:], 1):
            moved = model.new_bool_var("")
            terms.append(moved * ENOUGH_SLACK * len(variables.choices))
            for choice in choices:
                same = choice.alternative.areas[index - 1 : index + 1] == (kept[index - 1].area, step.area)
                model.add(same and choice.stays[index].start == step.start).only_enforce_if(choice.taken, ~moved)
        if not kept:
            lacking = model.new_int_var(0, ENOUGH_SLACK, "")
            terms.append(lacking)
            for choice in choices:
                slack = choice.stays[0].size - choice.alternative.mode.minutes[0]
                model.add(slack + lacking >= ENOUGH_SLACK).only_enforce_if(choice.taken)
    return LinearExpr.sum(terms)


def _changed(variables: Variables, costs: Costs, id: str) -> IntVar:
    model, kept = variables.model, costs.kept(id)
    changed = model.new_bool_var("")
    for choice in variables.choices[id]:
        if not costs.unchanged_by(kept, choice.alternative, choice.alternative.earliest, choice.alternative.latest):
            model.add_implication(choice.taken, changed)
            continue
        for stay, step in zip(choice.stays[1:], kept[1:], strict=True):
            model.add(stay.start == step.start).only_enforce_if(choice.taken, ~changed)
    return changed
