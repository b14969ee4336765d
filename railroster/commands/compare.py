from typing import Annotated, Any

import typer

from railroster import flags

_CYCLE = {"units": "Units", "units_bound": "Bound"}
_WHOLE_FLEET = {
    "total_units": "Total fleet",
    "long_run_units_bound": "Bound",
    "units": "Cycle",
    "reserve_units": "Reserves",
}
_COST = {"cost": "Cost", "cost_bound": "Bound"}
_RUNNING = {"empty_km": "Empty km", "visits": "Visits"}


def register(app: typer.Typer) -> None:
    app.command()(compare)


def compare(
    scenario: flags.Scenario,
    variants: Annotated[
        list[str],
        typer.Argument(
            metavar="VARIANT...",
            help="Another scenario, or changes such as turn_minutes=20, workshops.W.areas.shed.tracks=3, "
            "stations.B.sidings=2 or services=new.csv. Join changes with ';'.",
        ),
    ],
    out: flags.Out,
    time_limit: flags.SearchLimit = None,
    work_limit: flags.WorkLimit = None,
    seed: flags.Seed = 0,
    start: flags.Start = None,
    days: flags.Days = 28,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local processes.", show_default="one for two cores")
    ] = None,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask scheduler's cluster.")] = None,
) -> None:
    """Plan a scenario and its variants, and write one table that compares them."""
    from data.model.plan import Options
    from flows.launch import study
    from pipeline.store.places import shown

    options = Options(time_limit, work_limit, seed, start.date() if start else None, days)
    _show(study(scenario, variants, out, options, workers=workers, dask_address=dask))
    typer.echo(f"Written to {shown(out)}: comparison.parquet, comparison.csv and each variant's plan.")


def _show(rows: list[dict[str, Any]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table

    from pipeline.store.wording import overall_status

    dated = any(row["reserve_units"] is not None for row in rows)
    priced = any(row["cost"] not in (None, row["units"]) for row in rows)
    shown = (_WHOLE_FLEET if dated else _CYCLE) | (_COST if priced else {}) | _RUNNING
    figures = (Column(label, justify="right", no_wrap=True) for label in shown.values())
    table = Table(Column("Variant", overflow="fold"), Column("Status", no_wrap=True), *figures, box=box.SIMPLE_HEAD)
    for row in rows:
        status = row["status"]
        if dated:
            status = overall_status(status, row["total_units"], row["long_run_units_bound"])
        table.add_row(row["variant"], status, *("" if row[key] is None else f"{row[key]:,.0f}" for key in shown))
    screen = Console(markup=False, emoji=False, highlight=False)
    screen.width = screen.width if screen.is_terminal else 200
    screen.print(table)
    for row in rows:
        if row["causes"]:
            typer.echo(f"{row['variant']}: {row['causes']}")
