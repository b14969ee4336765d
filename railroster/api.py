"""The Python API: the commands `plan` and `verify`, with pandas tables."""

import time
from collections.abc import Callable, Mapping
from datetime import date, datetime
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyarrow as pa

from data.checker.violation import Violation
from data.errors import InputError, Problem
from data.model.plan import Options
from pipeline.run import Output, run_plan
from pipeline.store import Stored, check_out, open_plan, write_plan
from pipeline.store.audit import audit, audit_stored
from pipeline.store.places import Location
from pipeline.store.wording import figure_rows, headline
from railroster.report import draw_report

__all__ = ["InputError", "Plan", "Violation", "load", "plan", "verify"]


class Plan:
    """A plan's summary and tables. Each table is a pandas frame, as `plan.roster` or `plan.tables["roster"]`."""

    fleets: pd.DataFrame
    roster: pd.DataFrame
    rotations: pd.DataFrame
    visits: pd.DataFrame
    workshop: pd.DataFrame
    station: pd.DataFrame
    feedback: pd.DataFrame
    activities: pd.DataFrame
    calendar: pd.DataFrame
    work_orders: pd.DataFrame
    calendar_workshop: pd.DataFrame
    units: pd.DataFrame
    exchanges: pd.DataFrame
    cancellations: pd.DataFrame
    failures: pd.DataFrame

    def __init__(self, stored: Stored) -> None:
        """Not for users: `plan` and `load` give plans."""
        self._stored = stored
        self.summary: Mapping[str, Any] = stored.summary
        self.status: str = stored.plan.status.value
        self.solved: bool = stored.plan.status.solved
        self.tables: Mapping[str, pd.DataFrame] = {name: _frame(table) for name, table in stored.tables.items()}
        vars(self).update(self.tables)

    def save(self, out: Location) -> None:
        """Write the plan's folder as it was made: changes to the frames are not kept."""
        stored = self._stored
        notes = {key: value for key, value in stored.summary.items() if key != "files"}
        check_out(out)
        write_plan(
            stored.plan,
            out,
            report=draw_report,
            stage=stored.stage,
            tables=stored.further,
            notes=notes,
            feed=stored.feed,
        )

    def __repr__(self) -> str:
        # With a calendar, the headline holds the first figure already.
        first = 1 if self.summary.get("calendar") else 0
        figures = "".join(f"; {label.lower()} {text}" for label, text in figure_rows(self.summary)[first : first + 1])
        return f"<Plan {headline(self.summary)}{figures}>"


def plan(
    scenario: Location | None = None,
    out: Location | None = None,
    *,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    start: date | str | None = None,
    days: int = 28,
    from_plan: Location | None = None,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """Plan a scenario, or the example, and write the folder `out` if one is named.

    Bad input raises `InputError`. Where there is no plan, the result is not `solved` and `summary["causes"]` say why.
    """
    started = time.monotonic()
    options = Options(time_limit, work_limit, seed, _day(start), days)
    with TemporaryDirectory() as scratch:
        folder = scratch if out is None else out
        tell = progress or (lambda message: None)
        run_plan(scenario, Output(folder, draw_report), options, from_plan=from_plan, started=started, progress=tell)
        return load(folder)


def load(location: Location) -> Plan:
    """Open a plan's folder, or the latest good run in a folder of dated ones."""
    return Plan(open_plan(location))


def verify(plan: Plan | Location) -> list[Violation]:
    """Every broken rule of a plan, found with no solver. An empty list means that there is a plan, and it is valid."""
    stored, broken = (plan._stored, audit_stored(plan._stored)) if isinstance(plan, Plan) else audit(plan)
    if stored and not stored.plan.status.solved:
        broken.append(Violation("status", f"there is no plan: the status is {stored.plan.status}"))
    return broken


def _day(start: date | str | None) -> date | None:
    if isinstance(start, datetime):
        return start.date()
    try:
        return date.fromisoformat(start) if isinstance(start, str) else start
    except ValueError:
        raise InputError(Problem(f"the start {start!r} is not a date", "Write it as 2027-01-04.")) from None


def _frame(table: pa.Table) -> pd.DataFrame:
    """Integers that may be null stay integers."""
    frame = table.to_pandas()
    nullable = [column.name for column in table.schema if column.nullable and pa.types.is_integer(column.type)]
    return frame.astype(dict.fromkeys(nullable, "Int64"))
