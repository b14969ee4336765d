"""Write a plan's folder, or add to one."""

import json
import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from data.budget import stop_if_cancelled
from data.errors import InputError, Problem
from data.io.writing import write_scenario
from data.model.plan import Plan
from pipeline.store import disk, remote
from pipeline.store.activities import usages
from pipeline.store.ownership import LAST_GOOD, REPORT, is_solved, own_files, refuse_others
from pipeline.store.places import SCENARIO, SUMMARY, Location, Place, Remote, copy, files_under, place, read_json
from pipeline.store.reading import open_plan
from pipeline.store.sources import plan_place
from pipeline.store.summary import Stage, Summary, plain, summarise
from pipeline.store.tables import plan_tables, table_of

Rows = Mapping[str, Sequence[Any]]
# The report lies above this layer, so whoever starts a run hands its writer in.
ReportWriter = Callable[[Plan, Path, Rows], None]


def write_plan(
    plan: Plan,
    out: Location | Remote,
    *,
    report: ReportWriter,
    stage: Stage = "plan",
    tables: Rows | None = None,
    notes: Mapping[str, Any] | None = None,
    feed: Mapping[str, bytes] | None = None,
) -> Summary:
    """Write the folder, whole or not at all, and return its summary.

    `tables` are further rows, by the name of their schema, and `notes` further keys of the summary. `feed` holds
    the files of an imported scenario that are kept with it.
    """
    used = usages(plan) if plan.status.solved and stage in ("plan", "roster") else ()
    if plan.calendar and plan.calendar.breaches:
        tables = {"changes": plan.calendar.breaches, **(tables or {})}
    summary = summarise(plan, stage, used) | plain(notes or {})
    arrow = plan_tables(plan, stage, used) | _further(plan, tables)

    def fill(draft: Path, folder: Place) -> list[str]:
        own = own_files(folder)
        _write_tables(arrow, draft)
        write_scenario(plan.scenario, draft / SCENARIO)
        for name, content in (feed or {}).items():
            (draft / SCENARIO / name).parent.mkdir(exist_ok=True)
            (draft / SCENARIO / name).write_bytes(content)
        _write_report(report, plan, draft, tables or {})
        if not plan.status.solved:
            _keep_last_good(folder, own, draft)
        summary["files"] = [*files_under(draft), SUMMARY]
        refuse_others(folder, summary["files"], own)
        _write_summary(summary, draft)
        return own

    publish(place(out), fill)
    return summary


def amend_plan(
    location: Location,
    *,
    report: ReportWriter,
    tables: Rows,
    notes: Mapping[str, Any] | None = None,
    of: Plan | None = None,
) -> Summary:
    """Add tables to a stored plan and draw its report again. `of` is the plan that they were computed from."""
    target = plan_place(location)
    stored = open_plan(target)
    summary = stored.summary | plain(notes or {})

    def fill(draft: Path, folder: Place) -> list[str]:
        if read_json(folder / SUMMARY) != stored.summary or of not in (None, stored.plan):
            raise InputError(Problem("another run has replaced this plan", "Run the command again.", str(folder)))
        own = own_files(folder)
        _write_tables(_further(stored.plan, tables), draft)
        if REPORT in own or not (folder / REPORT).is_file():
            _write_report(report, stored.plan, draft, {**stored.further, **tables})
        names = files_under(draft)
        refuse_others(folder, names, own)
        summary["files"] = own + [name for name in names if name not in own]
        _write_summary(summary, draft)
        return [*names, SUMMARY]

    publish(target, fill)
    return summary


def publish(folder: Place, fill: disk.Fill, clear: bool = False) -> None:
    """Put the files that `fill` writes into a folder, all at once."""
    if isinstance(folder, Path):
        disk.publish(folder, fill)
    else:
        remote.publish(folder, fill, clear)


def _further(plan: Plan, tables: Rows | None) -> dict[str, pa.Table]:
    return {name: table_of(plan, name, rows) for name, rows in (tables or {}).items()}


def _write_tables(tables: Mapping[str, pa.Table], draft: Path) -> None:
    for name, table in tables.items():
        with (draft / f"{name}.parquet").open("wb") as file:
            pq.write_table(table, file)


def _write_summary(summary: Summary, draft: Path) -> None:
    stop_if_cancelled()
    (draft / SUMMARY).write_text(json.dumps(summary, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def _write_report(report: ReportWriter, plan: Plan, draft: Path, further: Rows) -> None:
    try:
        report(plan, draft / REPORT, further)
    except OSError:
        raise
    except Exception:
        logging.getLogger("railroster").exception("The report could not be drawn. The plan is written without it.")
        (draft / REPORT).unlink(missing_ok=True)


def _keep_last_good(folder: Place, own: list[str], draft: Path) -> None:
    """A run that found no plan does not cost the user the one that was there."""
    own = [name for name in own if (folder / name).is_file()]
    if is_solved(folder):
        copy(own, folder, draft / LAST_GOOD)
    else:
        copy([name for name in own if name.startswith(f"{LAST_GOOD}/")], folder, draft)
