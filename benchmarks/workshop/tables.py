"""The experiments' results as Markdown."""

from collections.abc import Iterable, Mapping
from statistics import mean, median

from benchmarks.markdown import table
from benchmarks.workshop.runs import METHODS, Row

Runs = Mapping[tuple[int, str], Row]
SIZES = ((10, 19), (20, 29), (30, 40))


def of_method(runs: Runs, method: str) -> dict[int, Row]:
    return {day: row for (day, name), row in runs.items() if name == method}


def seconds(row: Row) -> float:
    """A run that was stopped counts as its cap."""
    return min(float(row["seconds"]), float(row["cap"]))


def savings(runs: Runs, method: str) -> list[int]:
    """Movements saved on each day. With no schedule or a worse one, the dispatcher's would be worked."""
    practice = of_method(runs, "dispatcher")
    rows = of_method(runs, method).items()
    return [max(0, int(practice[day]["moves"]) - int(row["moves"])) if row["moves"] else 0 for day, row in rows]


def methods_table(runs: Runs) -> str:
    lines = []
    for method, name in METHODS.items():
        if method == "dispatcher" or not (rows := of_method(runs, method)):
            continue
        times, saved = [seconds(row) for row in rows.values()], savings(runs, method)
        found = sum(bool(row["moves"]) for row in rows.values())
        proven = sum(row["status"] == "optimal" for row in rows.values())
        counts = len(rows), found, proven, sum(map(bool, saved)), f"{mean(saved):.2f}"
        lines.append((name, *counts, f"{median(times):.2f}", f"{max(times):.2f}"))
    head = "Method", "Days run", "Schedule found", "Proven optimal", "Beats dispatcher", "Mean movements saved"
    return table((*head, "Median s", "Longest s"), lines)


def sizes_table(runs: Runs) -> str:
    methods = [method for method in METHODS if method != "dispatcher" and of_method(runs, method)]
    lines = []
    for low, high in SIZES:
        cells = []
        for method in methods:
            rows = [row for row in of_method(runs, method).values() if low <= int(row["visits"]) <= high]
            proven = sum(row["status"] == "optimal" for row in rows)
            cells.append(f"{median(map(seconds, rows)):.2f} s, {proven} of {len(rows)} proven" if rows else "")
        lines.append((f"{low} to {high}", *cells))
    return table(("Visits", *(METHODS[method] for method in methods)), lines)


def load_sentence(runs: Runs) -> str:
    solved = {day: row for day, row in of_method(runs, "stage").items() if row["moves"]}
    crowded = sum(int(row["bound"]) > int(row["shortest"]) for row in solved.values())
    shortest, best = (sum(int(row[column]) for row in solved.values()) for column in ("shortest", "moves"))
    practice = sum(int(runs[day, "dispatcher"]["moves"]) for day in solved)
    return (
        f"On {crowded} of {len(solved)} days it is proven that some visit needs more than its shortest route.\n"
        f"In all, the shortest routes have {shortest:,} movements, the stage's schedules {best:,} and the dispatcher's "
        f"{practice:,}."
    )


def job_shops_table(rows: Iterable[Row]) -> str:
    answers = {"optimal": "schedule", "infeasible": "proven infeasible"}
    lines = [
        (
            row["name"],
            row["size"],
            row["window"],
            answers.get(row["status"], "undecided"),
            f"{float(row['seconds']):.2f}",
        )
        for row in rows
    ]
    return table(("Instance", "Jobs x machines", "Window", "Answer", "Seconds"), lines)
