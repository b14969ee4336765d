"""The command line. Each module of `railroster.commands` adds its command."""

import gc
import importlib
import pkgutil
import signal
import sys
import time
from collections.abc import Sequence
from typing import Annotated

import typer

from railroster import commands, console
from railroster.shadowing import ShadowedError, check_shadowing

# The order of `--help`. A command that is not named here comes last.
_ORDER = (
    *("plan", "init", "import_gtfs", "check", "verify", "export", "robustness", "replan", "compare", "serve"),
    *("roster", "workshop", "station"),
)
_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_BAD_INPUT, _INTERRUPTED = 2, 130


def build_app() -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

    @app.callback()
    def railroster(
        version: Annotated[
            bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
        ] = False,
    ) -> None:
        """Plan the trains, maintenance and tracks that a cyclic timetable needs."""

    found = [module.name for module in pkgutil.iter_modules(commands.__path__)]
    for name in sorted(found, key=lambda name: (*_ORDER, name).index(name)):
        importlib.import_module(f"{commands.__name__}.{name}").register(app)
    return app


def run(arguments: Sequence[str], began_ago: float = 0.0) -> int:
    """Run one command and return its exit code. `began_ago` seconds of its time limit are already spent."""
    console.start_clock(began_ago)
    from data.errors import InputError, UnfinishedError

    try:
        build_app()(list(arguments), prog_name="railroster")
    except SystemExit as leaving:
        if leaving.code == _INTERRUPTED:
            print("Stopped.", file=sys.stderr)
        return int(leaving.code or 0)
    except (InputError, UnfinishedError) as error:
        print(error, file=sys.stderr)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"{where}{error.strerror or error}. Nothing was replaced.", file=sys.stderr)
    return _BAD_INPUT


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Imports and plans make millions of objects that last, and looking them over every so often is slow.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        check_shadowing()
        # Python's own start-up is nearly all processor time.
        code = run(sys.argv[1:], began_ago=time.process_time())
    except ShadowedError as error:
        print(error, file=sys.stderr)
        code = _BAD_INPUT
    except KeyboardInterrupt:
        code = _INTERRUPTED
    # Collecting what the libraries hold would add up to a second to the exit.
    gc.freeze()
    sys.exit(code)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"railroster {version('railroster')}")
        raise typer.Exit
