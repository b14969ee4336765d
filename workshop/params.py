"""Every setting of the workshop stage. docs/benchmarks/workshop.md shows what each step wins."""

from dataclasses import dataclass

from data.budget import Share


@dataclass(frozen=True)
class WorkshopParams:
    """The steps before CP-SAT's search of a whole group of visits. Each can be switched off."""

    insertion: bool = True
    counting: bool = True
    relaxation: bool = True
    # CP-SAT first searches only the alternatives that the relaxation uses.
    support: bool = True
    # Beyond this many pairs of stays on one track, literals for their order cost more to build than they save.
    most_ordered_pairs: int = 4000
    # Up to this many stays on one track, those literals alone are several times quicker.
    few_stays: int = 15


class TimeShares:
    """How the stage divides its time. Each is a share of what is left when the step begins."""

    # Where counting has already shown the roster a conflict, the search for others is brief.
    FITTING_BESIDE_A_CONFLICT = Share(0.5, 1.0)
    OPTIMISING = Share(0.9)
    RELAXING = Share(0.4)
    # On the relaxation's alternatives: aiming for its bound, and then for any gain.
    ON_SUPPORT = (Share(0.1), Share(0.4))
    # How long a schedule may stand unimproved while only its proof is lacking: alone, and in a round of a plan.
    PATIENCE_ALONE, PATIENCE_IN_A_ROUND = Share(0.25, 15.0), Share(0.1, 2.0)
    SLACK = Share(0.5, 1.0)
    # A conflict for the roster to act on, and its shrinking.
    QUICK_CONFLICT, QUICK_SHRINKING = Share(0.5, 0.4), Share(0.5)
    # A conflict explained in full: its visits, its areas, and then its mends.
    FULL_CONFLICT, SHRINKING, AREAS = Share(1, 12.0), Share(0.4), Share(0.3)
    MENDING_ALL, MORE_TRACKS = Share(0.7), Share(0.4)
    # Each question of a halving search, and each reach of a mend under a repeatable budget.
    ONE_DELAY, ONE_REACH = Share(0.3), Share(0.5)
