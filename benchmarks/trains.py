"""Measure the cost of coupled trains against its bound.

python -m benchmarks.trains FOLDER=SECONDS ... [--seed N]
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.command import planned
from benchmarks.markdown import table

FIGURES = {"Cost": "cost", "Bound": "cost_bound", "Units": "units", "Empty km": "empty_km", "Couplings": "couplings"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", help="a scenario's folder and its time limit")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    print(table(("Scenario", "Limit, s", *FIGURES, "Whole run, s"), ()), flush=True)
    for scenario, _, limit in (case.rpartition("=") for case in given.cases):
        with tempfile.TemporaryDirectory() as scratch:
            seconds = planned(Path(scratch), scenario, "--days", 0, "--time-limit", limit, "--seed", given.seed)
            summary = json.loads((Path(scratch) / "summary.json").read_bytes())
        cells = ("no plan" if summary[key] is None else f"{summary[key]:,.0f}" for key in FIGURES.values())
        print(f"| `{Path(scenario).name}` | {limit} | {' | '.join(cells)} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
