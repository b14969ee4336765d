from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from data.errors import InputError, Problem
from railroster import console


class Form(StrEnum):
    XLSX = "xlsx"
    CSV = "csv"
    GTFS = "gtfs"


def register(app: typer.Typer) -> None:
    app.command()(export)


def export(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="The plan's folder or URI.", show_default=False)],
    to: Annotated[Form, typer.Option(case_sensitive=False, help="A workbook, the tables, or the feed with blocks.")],
    out: Annotated[
        str, typer.Option(metavar="PATH", help="A file for xlsx, a folder for csv, either for gtfs (.zip).")
    ],
    feed: Annotated[
        Path | None, typer.Option(metavar="PATH", help="The source feed, if not the one that was imported.")
    ] = None,
) -> None:
    """Write a plan as a planner's workbook, as CSV tables, or as its GTFS feed with block_id filled in."""
    from pipeline.store import open_plan
    from pipeline.store.places import place, shown
    from railroster.export.exporting import export_csv, export_gtfs, export_xlsx

    if feed and to != Form.GTFS:
        raise InputError(Problem("--feed goes only with --to gtfs", "Leave it out."))
    stored = open_plan(plan)
    if not stored.plan.status.solved:
        typer.echo(f"{shown(plan)} holds no plan to export: its status is {stored.plan.status}.", err=True)
        console.exit_for(stored.plan.status)
    if to == Form.GTFS:
        typer.echo(export_gtfs(stored, place(out), feed))
    else:
        typer.echo((export_xlsx if to == Form.XLSX else export_csv)(stored, place(out)))
