"""When a search must stop."""

from data.budget import Budget, stop_if_cancelled


class StoppingCriterion:
    """Reads the clock or, for a repeatable budget, counts the work done."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.steps, self.work = 0, 0.0
        # Whether some search has given up sooner than it would have with more time.
        self.hurried = False

    def count_steps(self, steps: int, opened: int = 0, trips: int = 0) -> None:
        """About the seconds that steps of this size take."""
        self.steps += steps
        self.work += steps * (1e-3 + 1e-7 * opened**2 + 5e-8 * trips)

    @property
    def share_used(self) -> float:
        used = self.budget.seconds - self.budget.left + self.work * self.budget.repeatable
        return used / self.budget.seconds if self.budget.seconds > 0 else 1.0

    @property
    def spent(self) -> bool:
        stop_if_cancelled()
        return self.share_used >= 1
