"""Run `railroster replan` on generated days of trouble, and set what it loses beside doing nothing.

python -m benchmarks.replan FOLDER [--days N] [--cancel-after MINUTES] [--unplanned ACTIVITY]
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.disturbances import EventRow, bad_day, called_in, write_events
from benchmarks.doing_nothing import delays
from benchmarks.markdown import table
from data.checker import check_plan
from pipeline.store import open_plan, read_plan

_FIGURES = (
    *("Late departures", "Late departures, doing nothing", "Minutes late", "Minutes late, doing nothing"),
    *("Cancelled", "Cancelled, doing nothing", "Changes", "CPU seconds"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a plan with a calendar, or a scenario, which is planned first")
    parser.add_argument("--days", type=int, default=20, help="how many days of trouble to try")
    parser.add_argument("--cancel-after", metavar="MINUTES", help="handed to each replan")
    parser.add_argument("--unplanned", metavar="ACTIVITY", help="each day, only call one unit in for this activity")
    arguments = parser.parse_args()
    flags = ["--cancel-after", arguments.cancel_after] if arguments.cancel_after else []
    with tempfile.TemporaryDirectory() as name:
        scratch, folder, found = Path(name), arguments.folder, []
        if not (folder / "summary.json").exists():
            folder = scratch / "plan"
            _railroster("plan", arguments.folder, "--start", "2030-01-07", "--time-limit", "120", "--out", folder)
        plan = read_plan(folder)
        if plan.calendar is None:
            parser.error("the plan has no calendar")
        print(table(("Seed", *_FIGURES), ()))
        for seed in range(arguments.days):
            chance = random.Random(seed)
            day = chance.randrange(plan.calendar.days)
            rows = (
                called_in(plan, day, chance, arguments.unplanned) if arguments.unplanned else bad_day(plan, day, chance)
            )
            try:
                found.append(_replanned(folder, rows, flags, scratch))
            except subprocess.CalledProcessError as error:
                print(f"| {seed} | no replan: exit code {error.returncode} |", flush=True)
                continue
            print(f"| {seed} | {' | '.join(f'{figure:g}' for figure in found[-1])} |", flush=True)
        idle = statistics.median(_replanned(folder, [], [], scratch)[-1] for _ in range(3))
    summaries = (
        (title, *(f"{round(summary(column), 1):,g}" for summary in (min, statistics.median, max, sum)))
        for title, column in zip(_FIGURES, zip(*found, strict=True), strict=True)
    )
    print("", table((f"Over {len(found)} days", "Least", "Median", "Most", "In all"), summaries), "", sep="\n")
    print(f"With no events it takes {idle:g} CPU seconds. Every plan passes the checker.")


def _replanned(folder: Path, rows: list[EventRow], flags: Sequence[str], scratch: Path) -> tuple[float, ...]:
    out = scratch / "out"
    cpu = _railroster("replan", folder, "--events", write_events(rows, scratch / "events.csv"), "--out", out, *flags)
    stored = open_plan(out)
    if broken := check_plan(stored.plan):
        raise SystemExit(str(broken[0]))
    figures, events = stored.summary["replan"], stored.further["events"]
    nothing = delays(read_plan(folder), events)
    return (
        *(figures["late_departures"], len(nothing), figures["late_minutes"], sum(nothing)),
        *(figures["cancellations"], sum(event.kind == "cancelled" for event in events), figures["changes"], cpu),
    )


def _railroster(*arguments: str | Path) -> float:
    """The CPU seconds of a command, from its start to its exit."""
    used = sum(os.times()[2:4])
    subprocess.run([sys.executable, "-m", "railroster", *arguments], check=True, stdout=subprocess.DEVNULL)
    return round(sum(os.times()[2:4]) - used, 1)


if __name__ == "__main__":
    main()
