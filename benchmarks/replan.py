"""Time `railroster replan`, start-up and writing included, on generated days of trouble.

python -m benchmarks.replan PLAN [--days N]
"""

import argparse
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.disturbances import bad_day, write_events
from data.checker import check_plan
from pipeline.store import open_plan, read_plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("plan", help="a plan with a calendar")
    parser.add_argument("--days", type=int, default=20, help="how many days of trouble to try")
    arguments = parser.parse_args()
    plan = read_plan(arguments.plan)
    if plan.calendar is None:
        parser.error("the plan has no calendar")

    print("| Seed | Events | Changes | Swaps | Late departures | Minutes late | Seconds | CPU seconds |")
    print("|--:" * 8 + "|")
    times = []
    for seed in range(arguments.days):
        chance = random.Random(seed)
        rows = bad_day(plan, chance.randrange(plan.calendar.days), chance)
        with tempfile.TemporaryDirectory() as scratch:
            events, out = write_events(rows, Path(scratch, "events.csv")), Path(scratch, "out")
            command = [sys.executable, "-m", "railroster", "replan", arguments.plan, "--events", events, "--out", out]
            began, used = time.perf_counter(), sum(os.times()[2:4])
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - began)
            cpu = sum(os.times()[2:4]) - used
            stored = open_plan(out)
        if broken := check_plan(stored.plan):
            raise SystemExit(f"seed {seed}: {broken[0]}")
        kinds, late = Counter(c.kind for c in stored.further["changes"]), stored.summary["replan"]["late_minutes"]
        figures = seed, len(rows), kinds.total(), kinds["swap"], kinds["late_departure"], late
        print("|", " | ".join(map(str, figures)), f"| {times[-1]:.1f} | {cpu:.1f} |", flush=True)
    print(f"\nMedian {statistics.median(times):.1f} s, longest {max(times):.1f} s. Every plan passes the checker.")


if __name__ == "__main__":
    main()
