"""A robustness study summed up: by factor of delay, and by workshop-day."""

from collections import defaultdict
from dataclasses import dataclass

from data.model.results import Status
from data.model.robustness import Compression, Robustness


@dataclass(frozen=True)
class Factor:
    """Counts of workshop-days. The movements are those of the days that still fit."""

    factor: float
    days: int
    feasible: int
    undecided: int
    planned_moves: int
    moves: int


def by_factor(robustness: Robustness) -> list[Factor]:
    days = defaultdict(list)
    for row in robustness.compression:
        days[row.factor].append(row)
    factors = []
    for factor, rows in sorted(days.items()):
        fitting = [row for row in rows if row.feasible]
        undecided = sum(row.status == Status.NOT_FOUND for row in rows)
        moves = sum(row.planned_moves for row in fitting), sum(row.moves or 0 for row in fitting)
        factors.append(Factor(factor, len(rows), len(fitting), undecided, *moves))
    return factors


def first_failures(robustness: Robustness) -> list[Compression]:
    """For each workshop-day, the least delay that is proven not to fit. The most fragile come first."""
    first: dict[tuple[str, int], Compression] = {}
    for row in sorted(robustness.compression, key=lambda row: row.factor):
        if row.status == Status.INFEASIBLE:
            first.setdefault((row.workshop, row.day), row)
    return list(first.values())
