from typing import Annotated

import typer

from data.wording import counted
from railroster import console

_SHOWN = 50


def register(app: typer.Typer) -> None:
    app.command()(verify)


def verify(
    plan: Annotated[str, typer.Argument(metavar="PLAN", help="The plan's folder or URI.")],
    show_all: Annotated[bool, typer.Option("--all", help=f"List more than the first {_SHOWN} faults.")] = False,
) -> None:
    """Check a plan against every rule, with no solver, and recount its figures."""
    from pipeline.store.audit import audit
    from pipeline.store.places import shown

    stored, broken = audit(plan)
    if broken or stored is None:
        for violation in broken if show_all else broken[:_SHOWN]:
            typer.echo(str(violation))
        more = "" if show_all or len(broken) <= _SHOWN else " --all lists them all."
        typer.secho(f"{shown(plan)} is NOT valid: {counted(len(broken), 'fault')}.{more}", fg="red")
        raise typer.Exit(1)
    if not stored.plan.status.solved:
        typer.echo(
            "\n".join((f"{shown(plan)} holds no plan: its status is {stored.plan.status}.", *stored.plan.causes))
        )
        console.exit_for(stored.plan.status)
    parts = "roster, workshops, stations" + " and calendar" * bool(stored.plan.calendar)
    typer.secho(f"{shown(plan)} is valid ({parts if stored.stage == 'plan' else f'{stored.stage} alone'}).", fg="green")
