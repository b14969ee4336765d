"""`report.html`: a plan in pictures, in one file that works offline."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from data.model.plan import Plan
from data.model.robustness import Robustness


def draw_report(plan: Plan, path: Path, further: Mapping[str, Sequence[Any]]) -> None:
    """The writer that the plan store is handed. `further` holds the rows of a replan or a robustness study."""
    from railroster.report.page import write_report

    studied = None
    if "robustness" in further:
        studied = Robustness(tuple(further["robustness"]), tuple(further.get("robustness_visits", ())))
    write_report(plan, path, robustness=studied, changes=further.get("changes"), events=further.get("events", ()))
