"""Fill the templates and write the one file."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cache, partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from data.model.clock import DAY, day_name, duration, span
from data.model.plan import Plan
from data.model.replanning import Change, Event
from data.model.robustness import Robustness
from data.rules.exchanges import exchanges
from data.wording import counted
from pipeline.store.activities import usages
from railroster.report import assets, delays, glance, replan
from railroster.report.conflicts import conflicts
from railroster.report.heavy_work import windows
from railroster.report.payload import payload
from railroster.report.utilisation import utilisations


def write_report(
    plan: Plan,
    path: Path,
    *,
    robustness: Robustness | None = None,
    changes: Sequence[Change] | None = None,
    events: Sequence[Event] = (),
) -> None:
    """Write the report of a plan, a single stage or a run with no plan. The same plan gives the same bytes."""
    factors = delays.by_factor(robustness) if robustness else []
    exchanged = [exchange for exchange, _ in exchanges(plan, plan.calendar)] if plan.calendar else []
    entries = replan.entries(plan, changes or ())
    data = payload(plan, exchanged) | {
        "conflicts": conflicts(plan),
        "factors": [asdict(factor) for factor in factors],
        "changes": replan.packed(entries),
    }
    page = _templates().get_template("report.html")
    parts = page.generate(
        plan=plan,
        data=data,
        views=_views(
            plan,
            exchanged=bool(exchanged),
            studied=robustness is not None,
            changed=changes is not None or bool(entries),
        ),
        windows=windows(plan),
        utilisations=utilisations(plan),
        usages=usages(plan),
        robustness=robustness,
        factors=factors,
        changes=changes,
        entries=entries,
        events=events,
        span=partial(span, period=plan.scenario.period),
    )
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(parts)


def _views(plan: Plan, *, exchanged: bool, studied: bool, changed: bool) -> dict[str, str]:
    """The tabs that have something to show."""
    if not plan.status.solved:
        return {"why": "Why there is no plan"}
    legs = bool(plan.roster.legs)
    expires = any(not activity.every_visit for activity in plan.scenario.activities)
    tabs = (
        ("glance", "At a glance", True),
        ("roster", "Roster", legs),
        ("duties", "Duties", legs),
        ("turns", "Turns", legs),
        ("exchanges", "Exchanges", exchanged),
        ("maintenance", "Maintenance", legs and expires and bool(plan.roster.visits or plan.calendar)),
        ("workshop", "Workshop", bool(plan.steps or (plan.calendar and plan.calendar.steps))),
        ("stations", "Stations", legs),
        ("why", "Why", legs),
        ("robustness", "Robustness", studied),
        ("changes", "Changes", changed and plan.calendar is not None),
    )
    return {view: title for view, title, shown in tabs if shown}


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "check_circular": False}
    templates.globals.update(assets=assets, delays=delays, glance=glance, replan=replan, day_name=day_name, DAY=DAY)
    templates.filters.update(number="{:,.0f}".format, percent="{:.0%}".format, duration=duration, counted=counted)
    return templates
