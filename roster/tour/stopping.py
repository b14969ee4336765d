"""When a search must stop."""

from collections.abc import Callable

from data.budget import Budget, stop_if_cancelled


class StoppingCriterion:
    """Reads the clock or, for a repeatable budget, counts the work done."""

    def __init__(self, budget: Budget, called_off: Callable[[], bool] = lambda: False) -> None:
        self.budget, self.called_off = budget, called_off
        self.work = 0.0

    def count_steps(self, steps: int, opened: int = 0, trips: int = 0) -> None:
        """About the seconds that steps of this size take."""
        self.work += steps * (1e-3 + 1e-7 * opened**2 + 5e-8 * trips)

    @property
    def share_used(self) -> float:
        used = self.work if self.budget.repeatable else self.budget.seconds - self.budget.left
        return used / self.budget.seconds if self.budget.seconds > 0 else 1.0

    @property
    def spent(self) -> bool:
        stop_if_cancelled()
        return self.share_used >= 1 or self.called_off()
