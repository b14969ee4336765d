"""The Python API: the commands `plan` and `verify`, with pandas tables."""

import time
from collections.abc import Callable, Mapping
from datetime import date, datetime
from numbers import Integral, Real
from os import PathLike
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
import pyarrow as pa

from data.checker.violation import Violation
from data.errors import InputError, Problem
from data.io.reading.findings import suggest
from data.io.reading.folder import TABLES
from data.model.defaults import CONNECTION_KM
from data.model.plan import Options
from pipeline.run import Output, run_plan
from pipeline.store import Stored, check_out, open_plan, write_plan
from pipeline.store.audit import audit, audit_stored
from pipeline.store.places import Location
from pipeline.store.wording import figure_rows, headline
from railroster.frames import to_frame, to_table
from railroster.report import draw_report

__all__ = ["InputError", "Plan", "Violation", "load", "plan", "verify"]
_LOCATION = str | PathLike


class Plan:
    """A plan's summary and tables. Each table is a pandas frame, as `plan.roster` or `plan.tables["roster"]`."""

    services: pd.DataFrame
    stations: pd.DataFrame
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
        self.tables: Mapping[str, pd.DataFrame] = {name: to_frame(table) for name, table in stored.tables.items()}
        vars(self).update(self.tables)

    def save(self, out: Location) -> None:
        """Write the plan's folder as it was made: changes to the frames are not kept."""
        _expect("a path or a URI", _LOCATION, out=out)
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
    from_plan: Plan | Location | None = None,
    tables: Mapping[str, pd.DataFrame] | None = None,
    connection_km: float = CONNECTION_KM,
    progress: Callable[[str], None] | None = None,
) -> Plan:
    """Plan a scenario, or the example, and write the folder `out` if one is named.

    `tables` take the place of the scenario's tables of those names.
    Bad input raises `InputError`. Where there is no plan, the result is not `solved` and `summary["causes"]` say why.
    """
    started = time.monotonic()
    _expect("a path or a URI", _LOCATION | None, scenario=scenario, out=out)
    _expect("a Plan, a path or a URI", Plan | _LOCATION | None, from_plan=from_plan)
    _expect("a number", Real | None, time_limit=time_limit, work_limit=work_limit)
    _expect("a number", Real, connection_km=connection_km)
    _expect("a whole number", Integral, seed=seed, days=days)
    _expect("a date", date | str | None, start=start)
    _expect("a function", Callable | None, progress=progress)
    _expect("a dict of data frames", Mapping | None, tables=tables)
    options = Options(time_limit, work_limit, int(seed), _day(start), int(days), connection_km)
    given = {name: _table(name, frame) for name, frame in (tables or {}).items()}
    earlier = from_plan._stored if isinstance(from_plan, Plan) else from_plan
    with TemporaryDirectory() as scratch:
        folder = scratch if out is None else out
        tell = progress or (lambda message: None)
        output = Output(folder, draw_report)
        run_plan(scenario, output, options, from_plan=earlier, tables=given, started=started, progress=tell)
        return load(folder)


def load(location: Location) -> Plan:
    """Open a plan's folder, or the latest good run in a folder of dated ones."""
    _expect("a path or a URI", _LOCATION, location=location)
    return Plan(open_plan(location))


def verify(plan: Plan | Location) -> list[Violation]:
    """Every broken rule of a plan, found with no solver. An empty list means that there is a plan, and it is valid."""
    _expect("a Plan, a path or a URI", Plan | _LOCATION, plan=plan)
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


def _table(name: str, frame: pd.DataFrame) -> pa.Table:
    if name not in TABLES:
        raise InputError(Problem(f"a scenario has no table {name!r}", suggest(str(name), TABLES)))
    _expect("a pandas data frame", pd.DataFrame, **{f"tables[{name!r}]": frame})
    return to_table(frame)


def _expect(wanted: str, kind: Any, **arguments: object) -> None:
    for name, value in arguments.items():
        if not isinstance(value, kind):
            mend = "Give a table as tables={'services': frame}." * isinstance(value, pd.DataFrame)
            raise InputError(Problem(f"{name} must be {wanted}, and is of type {type(value).__name__}", mend))
