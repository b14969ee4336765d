from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from railroster import console, flags

if TYPE_CHECKING:
    from data.model.robustness import Robustness

_TIGHTEST = 5


def register(app: typer.Typer) -> None:
    app.command()(robustness)


def robustness(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="The plan's folder or URI.")],
    time_limit: flags.TimeLimit = 60,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
) -> None:
    """Find how late units may reach the workshops, and add the tables to the plan."""
    from data.model.plan import Options
    from pipeline.robustness import study
    from pipeline.run import check_options
    from pipeline.store import amend_plan, read_plan
    from pipeline.store.places import shown
    from pipeline.time_sharing import solving_budget
    from railroster.report import draw_report

    check_options(Options(time_limit, work_limit, seed))
    stored = read_plan(plan)
    options = Options(time_limit, work_limit, seed, days=stored.calendar.days if stored.calendar else 0)
    with console.progress() as progress:
        budget = solving_budget(stored.scenario, options, console.started())
        found = study(stored, budget=budget, seed=seed, progress=progress)
        tables = {"robustness": found.compression, "robustness_visits": found.visits}
        amend_plan(plan, report=draw_report, tables=tables, of=stored)
    for line in _summary(found):
        typer.echo(line)
    typer.echo(f"Written to {shown(plan)}: robustness.parquet, robustness_visits.parquet and report.html.")


def _summary(found: Robustness) -> Iterator[str]:
    from data.model.clock import duration
    from railroster.report.delays import by_factor

    if not found.visits:
        yield "The plan has no workshop visits to delay."
        return
    yield "Factor  Workshop-days that fit  Their movements (as planned)"
    for row in (factors := by_factor(found)):
        share = f"{row.feasible} of {row.days} ({row.feasible / row.days:.0%})"
        undecided = f"  {row.undecided} undecided" if row.undecided else ""
        yield f"{row.factor:>6.1f}  {share:>22}  {row.moves} ({row.planned_moves}){undecided}"
    yield "The visits that absorb the least delay:"
    for visit in sorted(found.visits, key=lambda visit: visit.delay_minutes)[:_TIGHTEST]:
        least = "" if visit.proven else "at least "
        yield f"  {visit.visit_id} at {visit.workshop}: {least}{duration(visit.delay_minutes)}. {visit.cause}."
    if any(row.undecided for row in factors) or not all(visit.proven for visit in found.visits):
        yield "Some questions were not decided in time. Raise --time-limit to settle them."
