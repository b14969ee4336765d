"""Plans each scenario of a folder with several seeds, verifies each plan, and prints Markdown tables."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.markdown import spread, table
from benchmarks.roster.textbook import MOST_SERVICES, textbook_roster
from data.io.reading import read_scenario

DEFAULT_SECONDS = 60.0
Run = dict[str, float]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of scenario folders")
    parser.add_argument("limits", nargs="*", metavar="NAME=SECONDS", help="only these scenarios, at these time limits")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-baseline", action="store_true")
    given = parser.parse_args()
    limits = [(name, float(seconds)) for name, seconds in (limit.split("=") for limit in given.limits)]
    limits = limits or [(file.parent.name, DEFAULT_SECONDS) for file in sorted(given.folder.glob("*/scenario.toml"))]
    quality, steps = [], []
    for name, seconds in limits:
        runs = [_plan(given.folder / name, seconds, seed) for seed in range(given.seeds)]
        baseline = "not run" if given.no_baseline else _baseline(given.folder / name, seconds)
        if not all(runs):
            quality.append([f"`{name}`", f"{seconds:g}", f"no plan with {runs.count({})} of {len(runs)} seeds"])
            continue
        counts = [spread(run[key] for run in runs) for key in ("units", "units_bound", "empty_km", "empty_km_bound")]
        counts.append(spread((run["regularity"] for run in runs), 2))
        times = [spread((run[key] for run in runs), 1) for key in ("first", "whole")]
        quality.append(
            [f"`{name}`", f"{seconds:g}", *counts, *times, spread(run["megabytes"] for run in runs), baseline]
        )
        # Several fleets' milestones are mixed, and the first tells of one fleet alone.
        if len(read_scenario(given.folder / name).fleets) == 1:
            keys = ("flow_units", "flow_km", "valid_km", "empty_km", "tours", "joins")
            steps.append([f"`{name}`", f"{seconds:g}", *(f"{median(run[key] for run in runs):,.0f}" for key in keys)])
    head = "Scenario|Limit, s|Units|Bound|Empty km|Bound|Regularity|First plan, s|Whole run, s|Peak MB|Textbook"
    print(table(head.split("|"), quality), end="\n\n")
    head = "Scenario|Limit, s|Flow: units|Flow: km|First tour: km|Last tour: km|Tours|Joins"
    print(table(head.split("|"), steps))


def _plan(scenario: Path, seconds: float, seed: int) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        out, trace = Path(scratch, "plan"), Path(scratch, "trace.json")
        command = ["plan", scenario, "--out", out, "--days", 0, "--time-limit", seconds, "--seed", seed]
        began = time.monotonic()
        if _python("benchmarks.roster.traced", trace, *command).returncode:
            return {}
        whole = time.monotonic() - began
        _python("railroster", "verify", out).check_returncode()
        summary, traced = json.loads((out / "summary.json").read_text()), json.loads(trace.read_text())
    events = traced["events"]
    fits = [
        (roster["units"], station["at"] - began)
        for roster, workshop, station in zip(events, events[1:], events[2:], strict=False)
        if station["stage"] == "station" and workshop["solved"] and station["solved"]
    ]
    milestones = [milestone for event in events for milestone in event.get("milestones", ())]
    flows, tours = ([stone for stone in milestones if stone["step"] == step] for step in ("flow", "routing"))
    run = {key: summary[key] for key in ("units", "units_bound", "empty_km", "empty_km_bound", "regularity")}
    run |= {"first": fits[0][1], "whole": whole, "megabytes": traced["megabytes"]}
    run |= {"flow_units": flows[0]["units"], "flow_km": flows[0]["cost"], "valid_km": tours[0]["cost"]}
    run |= {"tours": len(tours), "joins": sum(stone["joins"] for stone in milestones)}
    print(scenario.name, seed, {key: round(value, 2) for key, value in run.items()}, file=sys.stderr, flush=True)
    return run


def _python(module: str, *arguments: object) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([sys.executable, "-m", module, *map(str, arguments)], capture_output=True, check=False)


def _baseline(folder: Path, seconds: float) -> str:
    scenario = read_scenario(folder)
    if len(scenario.trips) > MOST_SERVICES or len(scenario.fleets) > 1:
        return "too large"
    found = textbook_roster(scenario, seconds)
    return f"{found[0]} units, {found[1]:,.0f} km" if found else "no valid tour"


main()
