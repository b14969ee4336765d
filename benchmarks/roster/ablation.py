"""`python -m benchmarks.roster.ablation SCENARIOS` switches off each heuristic of the roster's search in turn."""

import argparse
import time
from dataclasses import replace
from functools import cache, partial
from multiprocessing import Pool
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.markdown import table
from data import example
from data.budget import Budget
from data.io.reading import read_scenario
from data.model.plan import Options, Plan
from data.model.scenario import Scenario
from pipeline.loop import make_plan
from roster.long_windows import crowded_areas
from roster.params import RosterParams
from roster.request import RosterRequest
from roster.side_constraints import SideConstraints
from roster.stage import solve_roster
from tests.roster.exhaustive import best_plan
from tests.roster.planning import figures, stages_with
from tests.roster.random_scenarios import mixed, tiny

# The group of `RosterParams`, and the values that switch the heuristic off.
SWITCHES: dict[str, tuple[str, dict[str, Any]]] = {
    "Nothing": ("starts", {}),
    "Fresh starts": ("starts", {"surplus_visits": (0.06,)}),
    "Surplus visits in seeds": ("starts", {"surplus_visits": (0.0,) * 6}),
    "Polishing": ("starts", {"polishing": 0}),
    "Gentle first penalties": ("penalties", {"gentle_overrun": 300.0}),
    "Reward for a seed's visits": ("penalties", {"reward": 0}),
    "Reward for regular turns": ("penalties", {"irregular_turn": 1e-3}),
    "Diving": ("flow", {"diving": False}),
    "Haste": ("penalties", {"haste": 0}),
    "Noise": ("rematching", {"noise_km": 1e-9}),
    "Focus": ("rematching", {"focused": 0}),
    "Inexact steps": ("rematching", {"inexact": 0}),
    "Releasing tracks": ("rematching", {"release": 0}),
    "Perturbation": ("rematching", {"perturbed_trips": 0}),
    "Routing the whole tour": ("routing", {"whole_tour": 0}),
    "New visits in routing": ("routing", {"candidates": 0}),
}
TINY, MIXED, SEEDS = 80, 30, 2
SECONDS = {"example": 6, "renfe-ave-tight": 10, "db-ice": 8}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of scenario folders")
    parser.add_argument("switches", nargs="*", default=list(SWITCHES))
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--only", nargs=2, metavar=("NAME", "SECONDS"), help="measure this one timetable instead")
    parser.add_argument("--windows", action="store_true", help="with --only: give its cycle long windows")
    parser.add_argument("--small", type=int, metavar="TIMES", help="so many times the invented cases, and no timetable")
    given = parser.parse_args()
    if given.only:
        print(table(("Switched off", given.only[0]), ()), flush=True)
        read = read_scenario(given.folder / given.only[0])
        for name in given.switches:
            run = read, _without(name), float(given.only[1])
            print(f"| {name} | {_with_windows(*run) if given.windows else _cell(*run)[0]} |", flush=True)
        return
    head = "Switched off", f"Tiny: best of {TINY * (given.small or 1)}", "Mixed: plans, units, km"
    print(table(head if given.small else (*head, *SECONDS, "Example: station moves"), ()), flush=True)
    measure = partial(_small_row, given.small) if given.small else partial(_row, given.folder)
    with Pool(given.processes) as pool:
        for row in pool.imap(measure, given.switches):
            print(f"| {' | '.join(row)} |", flush=True)


def _without(name: str) -> RosterParams:
    group, values = SWITCHES[name]
    params = RosterParams()
    params = replace(params, **{group: replace(getattr(params, group), **values)})
    return replace(params, starts=replace(params.starts, second_process=False))


def _cell(scenario: Scenario, params: RosterParams, seconds: float) -> tuple[str, float]:
    """The mean units and empty km, and the mean movements at stations."""
    runs = [_plan(scenario, params, seconds, seed) for seed in range(SEEDS)]
    units, km, _ = map(mean, zip(*map(figures, runs), strict=True))
    solved = all(run.status.solved for run in runs)
    return f"{units:g}, {km:,.0f}" if solved else "no plan", mean(run.station_moves for run in runs)


def _with_windows(scenario: Scenario, params: RosterParams, seconds: float) -> str:
    """For each seed, the cycle's units and the reserves that its missing windows are expected to take."""
    constraints, cells = SideConstraints(crowded_areas(scenario), long_windows=True), []
    for seed in range(SEEDS):
        request = RosterRequest(constraints, seed=seed, params=params)
        result = solve_roster(scenario, request, budget=Budget(seconds, clock=time.process_time))
        cells.append(f"{result.roster.units} + {result.reserves}" if result.status.solved else "no plan")
    return ", ".join(cells)


def _small_row(times: int, name: str) -> list[str]:
    params = _without(name)
    best = sum(figures(_plan(tiny(seed), params, 1)) == (_optimum(seed) or (0, 0, 0)) for seed in range(TINY * times))
    plans = [plan.roster for seed in range(MIXED * times) if (plan := _plan(mixed(seed), params, 1)).status.solved]
    return [name, str(best), f"{len(plans)}, {sum(p.units for p in plans)}, {sum(p.km('empty') for p in plans):,.0f}"]


def _row(folder: Path, name: str) -> list[str]:
    params, cells = _without(name), _small_row(1, name)
    moves = 0.0
    for scenario, seconds in SECONDS.items():
        read = read_scenario(example.FOLDER if scenario == "example" else folder / scenario)
        cell, own_moves = _cell(read, params, seconds)
        cells, moves = [*cells, cell], moves + own_moves
    return [*cells, f"{moves:g}"]


def _plan(scenario: Scenario, params: RosterParams, seconds: float, seed: int = 0) -> Plan:
    budget = Budget(seconds, clock=time.process_time)
    return make_plan(scenario, Options(days=0, seed=seed), budget, stages=stages_with(params))


@cache
def _optimum(seed: int) -> tuple[int, float, int] | None:
    return best_plan(tiny(seed), most_units=12)


if __name__ == "__main__":
    main()
