"""Measure the whole fleet that `railroster plan` finds on dates.

python -m benchmarks.dated SCENARIOS NAME ... [--days N] [--time-limit S] [--seeds N] [--carry-on DAYS] [--out DIR]
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.command import planned
from benchmarks.markdown import table
from pipeline.store import read_plan

START = date(2030, 1, 7)
HEAVY = ("IV", "V", "VI")
COLUMNS = "Scenario", "Seed", "Whole fleet", "Bound", "In the cycle", "Empty km a week", "Use of IV, V, VI", "Seconds"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path)
    parser.add_argument("names", nargs="+", help="folders in SCENARIOS, or `example`")
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--time-limit", default="120")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--carry-on", type=int, default=0, metavar="DAYS", help="go on from each plan's last day")
    parser.add_argument("--out", type=Path, help="keep the plans here")
    given = parser.parse_args()
    print(table((*COLUMNS, *["Whole fleet, carried on"] * bool(given.carry_on)), ()), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.names:
            for seed in given.seeds:
                folder = (given.out or Path(scratch)) / f"{name}-{given.days}-{seed}"
                scenario = [] if name == "example" else [given.scenarios / name]
                flags = [*scenario, "--time-limit", given.time_limit, "--seed", seed]
                cells = _figures(folder, planned(folder, *flags, "--start", START, "--days", given.days))
                if given.carry_on:
                    sequel, dates = Path(scratch) / "sequel", ("--start", START + timedelta(given.days))
                    seconds = planned(sequel, *flags, "--from-plan", folder, *dates, "--days", given.carry_on)
                    cells.append(_figures(sequel, seconds)[0])
                print(f"| `{name}` | {seed} | {' | '.join(cells)} |", flush=True)


def _figures(folder: Path, seconds: float) -> list[str]:
    plan = read_plan(folder)
    if (calendar := plan.calendar) is None:
        return ["no plan", "", "", "", "", f"{seconds:.0f}"]
    km = sum(leg.km for leg in calendar.legs if leg.kind == "empty" and leg.start >= 0) * 7 / calendar.days
    use = calendar.expiry_use(plan.scenario)
    return [
        *map(str, (calendar.total_units, plan.bounds.long_run_units or 0, plan.roster.units)),
        f"{km:,.0f}",
        ", ".join(f"{use[activity]:.0%}" for activity in HEAVY if activity in use),
        f"{seconds:.0f}",
    ]


if __name__ == "__main__":
    main()
