"""`python -m benchmarks.workshop.ablation [JOB_SHOPS]` switches off each step of the workshop stage in turn."""

import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.markdown import table
from benchmarks.workshop.days import Instance, generated_day, generated_week, with_tracks
from benchmarks.workshop.job_shops import run_job_shops
from benchmarks.workshop.runs import load_solvers, measured
from data.model.results import Status
from workshop.params import WorkshopParams

SWITCHES = {
    "Nothing": WorkshopParams(),
    "Insertion": WorkshopParams(insertion=False),
    "Counting": WorkshopParams(counting=False),
    "Relaxation": WorkshopParams(relaxation=False),
    "Searching its alternatives first": WorkshopParams(support=False),
    "Order literals": WorkshopParams(most_ordered_pairs=0, few_stays=0),
}
CAP = 4.0
PROVEN = (Status.OPTIMAL, Status.INFEASIBLE)


def main() -> None:
    weeks = [generated_week(seed) for seed in range(2)]
    suites = {
        "40 days": [generated_day(seed) for seed in range(40)],
        "20 crowded days": [with_tracks(generated_day(seed), lambda tracks: tracks - 1) for seed in range(20)],
        "2 roomy weeks": [with_tracks(week, lambda tracks: 3 * tracks) for week in weeks],
        "2 overfull weeks": [with_tracks(week, lambda tracks: tracks // 2) for week in weeks],
    }
    load_solvers()
    print(table(("Switched off", *suites, *["Job shops"] * len(sys.argv[1:])), ()), flush=True)
    for name, params in SWITCHES.items():
        cells = [_cell(instances, params) for instances in suites.values()]
        for folder in sys.argv[1:]:
            rows = list(run_job_shops(Path(folder), CAP, params))
            cells.append(
                f"{sum(row['status'] in PROVEN for row in rows)}, {sum(float(r['seconds']) for r in rows):.0f} s"
            )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def _cell(instances: Sequence[Instance], params: WorkshopParams) -> str:
    """Instances proven, instances with a schedule, their movements, and the CPU time."""
    results, seconds = zip(
        *(measured(*instance, "stage", CAP, explain=False, params=params) for instance in instances), strict=True
    )
    proven, solved = sum(r.status in PROVEN for r in results), sum(r.status.solved for r in results)
    return f"{proven}, {solved}, {sum(r.moves for r in results):,}, {sum(seconds):.0f} s"


if __name__ == "__main__":
    main()
