"""Time the checker on stored plans.

python -m benchmarks.checker PLAN...
"""

import sys
import time
import timeit
from functools import partial

from data.checker import check_plan
from pipeline.store import read_plan


def main() -> None:
    print("| Plan | Legs in the cycle | Dated legs | Violations | CPU seconds, best of 3 |")
    print("|---" + "|--:" * 4 + "|")
    for folder in sys.argv[1:]:
        plan = read_plan(folder)
        seconds = min(timeit.repeat(partial(check_plan, plan), timer=time.process_time, number=1, repeat=3))
        legs = len(plan.roster.legs), len(plan.calendar.legs) if plan.calendar else 0
        print(f"| {plan.scenario.name} | {legs[0]:,} | {legs[1]:,} | {len(check_plan(plan))} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
