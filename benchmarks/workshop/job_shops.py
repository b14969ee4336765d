"""Blocking job shops as workshops: a machine is a single track, and the makespan is every visit's window."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks.workshop.runs import Row, measured
from data.model.cycle import Visit
from data.model.scenario import Activity, Area, Route, Scenario, Workshop
from workshop.params import WorkshopParams

Instance = list[list[tuple[int, int]]]


def read_instance(file: Path) -> Instance:
    """The OR-Library layout: jobs and machines, then a line of (machine, minutes) pairs for each job."""
    lines = [line.split() for line in file.read_text().splitlines() if line.strip() and not line.startswith("#")]
    return [list(zip(map(int, line[::2]), map(int, line[1::2]), strict=True)) for line in lines[1:]]


def as_workshop(name: str, jobs: Instance, makespan: int) -> tuple[Scenario, tuple[Visit, ...]]:
    """Units wait outside before and after their work. Movements take no time, so two may swap tracks."""
    machines = sorted({machine for job in jobs for machine, _ in job})
    areas = (Area("outside", len(jobs)), *(Area(f"m{machine}", 1, (f"m{machine}",)) for machine in machines))
    routes = tuple(Route(f"R{i}", ("outside", *(f"m{m}" for m, _ in job), "outside")) for i, job in enumerate(jobs))
    activities = tuple(Activity(f"J{i}", {f"m{m}": minutes for m, minutes in job}, 1) for i, job in enumerate(jobs))
    visits = tuple(Visit(f"V{i}", "main", "W", 0, makespan, (f"J{i}",), (f"R{i}",)) for i in range(len(jobs)))
    return Scenario(name, 7, 0, activities, (Workshop("W", "A", 0, 0, 0, areas, routes),)), visits


def run_job_shops(folder: Path, cap: float, params: WorkshopParams | None = None) -> Iterator[Row]:
    """Each NAME-MAKESPAN.txt at that makespan and a minute less: a schedule and a proof of none make it the optimum."""
    for file in sorted(folder.glob("*-*.txt")):
        name, optimum = file.stem.rsplit("-", 1)
        jobs = read_instance(file)
        for makespan in int(optimum), int(optimum) - 1:
            result, seconds = measured(*as_workshop(name, jobs, makespan), "stage", cap, explain=False, params=params)
            size = f"{len(jobs)} x {len(jobs[0])}"
            yield {
                "name": name,
                "size": size,
                "window": str(makespan),
                "status": result.status,
                "seconds": str(seconds),
            }
