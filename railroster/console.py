"""What commands show: progress on the error stream, and a summary on the output."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import typer

_EXIT_CODES = {"infeasible": 3, "not_found": 4}
_started = time.monotonic()


def started() -> float:
    """When the command began, on the clock of `time.monotonic`."""
    return _started


def start_clock(ago: float) -> None:
    global _started
    _started = time.monotonic() - ago


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """One live line on a terminal, and a plain line for each message elsewhere."""
    if not sys.stderr.isatty():
        yield lambda message: print(f"[{time.monotonic() - started():6.1f} s] {message}", file=sys.stderr, flush=True)
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = (SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as live:
        line = live.add_task("Reading", total=None)
        yield lambda message: live.update(line, description=message)


@contextmanager
def winding_up_on_ctrl_c(tell: Callable[[str], None]) -> Iterator[None]:
    """The first Ctrl-C ends the search, and the second the command."""
    from data.budget import winding_up

    pressed, usual = threading.Event(), signal.getsignal(signal.SIGINT)

    def wind_up(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        pressed.set()
        # A signal may come in the middle of a write to the same stream.
        threading.Thread(target=tell, args=("Finishing the best plan so far. Ctrl-C again stops at once.",)).start()

    if usual is not signal.default_int_handler or threading.current_thread() is not threading.main_thread():
        yield
        return
    token = winding_up.set(pressed)
    signal.signal(signal.SIGINT, wind_up)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        winding_up.reset(token)


def show_summary(summary: Mapping[str, Any], out: object) -> None:
    from pipeline.store.wording import figure_rows, headline, remarks

    typer.secho(headline(summary), bold=True, fg="red" if summary["status"] in _EXIT_CODES else "green")
    rows = figure_rows(summary)
    width = max((len(label) for label, _ in rows), default=0)
    for label, text in rows:
        typer.echo(f"  {label:<{width}}  {text}")
    for remark in remarks(summary):
        typer.echo(remark)
    report = ". Open report.html there to see it." if "report.html" in summary.get("files", ()) else ""
    typer.echo(f"Written to {out}{report}")


def exit_for(status: str) -> None:
    """Leave with the status's exit code, unless there is a plan."""
    if status in _EXIT_CODES:
        raise typer.Exit(_EXIT_CODES[status])


def finish(summary: Mapping[str, Any], out: object) -> None:
    show_summary(summary, out)
    exit_for(summary["status"])
