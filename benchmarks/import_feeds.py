"""From each GTFS feed of a folder to a scenario and, with --plan, on to a verified plan and its exports.

python benchmarks/import_feeds.py FOLDER [--week FEED=DATE ...] [--plan] [--only FEED ...]
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from data.io.reading import read_scenario
from pipeline.store import read_plan

IMPORT_RUNS = 3
IMPORT_HEADINGS = (
    "Feed",
    "Trips",
    "Left out",
    "Services",
    "Terminals",
    "Fleets",
    "Import (s)",
    "Import CPU",
    "MB",
)
PLAN_HEADINGS = ("Whole fleet", "Bound", "Plan (s)", "Plan CPU", "Verify CPU", "xlsx CPU", "csv CPU", "gtfs CPU")


def timed(*arguments: object) -> tuple[float, float, float]:
    """The seconds, processor seconds and peak megabytes of a whole command, which must succeed."""
    command = [sys.executable, "-m", "railroster", *map(str, arguments)]
    started = time.perf_counter()
    with tempfile.TemporaryFile("w+") as said:
        process = subprocess.Popen(command, stdout=said, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            said.seek(0)
            sys.exit(f"{' '.join(command)} failed:\n{said.read()}")
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure_import(feed: Path, week: str | None, scenario: Path) -> list[str]:
    runs = [
        timed("import-gtfs", feed, "--out", scenario, *(("--week", week) if week else ())) for _ in range(IMPORT_RUNS)
    ]
    read = read_scenario(scenario)
    with (scenario / "left_out.csv").open(encoding="utf-8", newline="") as stream:
        left_out = len(list(csv.DictReader(stream)))
    counts = (len(read.trips), left_out, len(read.services), len(read.stations), len(read.fleets))
    seconds, processor, megabytes = (median(figures) for figures in zip(*runs, strict=True))
    return [feed.stem, *(f"{count:,}" for count in counts), f"{seconds:.1f}", f"{processor:.1f}", f"{megabytes:.0f}"]


def measure_plan(scenario: Path, work: Path) -> list[str]:
    plan = work / "plan"
    runs = [timed("plan", scenario, "--out", plan), timed("verify", plan)]
    for form, name in (("xlsx", "plan.xlsx"), ("csv", "tables"), ("gtfs", "blocks.zip")):
        runs.append(timed("export", plan, "--to", form, "--out", work / name))
    read = read_plan(plan)
    units = read.total_units, read.bounds.long_run_units or 0
    return [*map(str, units), f"{runs[0][0]:.1f}", *(f"{processor:.1f}" for _, processor, _ in runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--week", action="append", default=[], metavar="FEED=DATE", help="default: a typical week")
    parser.add_argument("--only", action="append", default=[], metavar="FEED")
    parser.add_argument("--plan", action="store_true")
    arguments = parser.parse_args()
    weeks = dict(week.split("=") for week in arguments.week)
    headings = IMPORT_HEADINGS + (PLAN_HEADINGS if arguments.plan else ())
    print(f"| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}")
    for feed in sorted(arguments.folder.glob("*.zip")):
        if not arguments.only or feed.stem in arguments.only:
            with tempfile.TemporaryDirectory() as scratch:
                scenario = Path(scratch) / "scenario"
                cells = measure_import(feed, weeks.get(feed.stem), scenario)
                cells += measure_plan(scenario, Path(scratch)) if arguments.plan else []
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
