"""What a schedule costs: minutes outside the windows, then visits changed, then movements, in one number."""

from collections.abc import Sequence

from data.model.cycle import Step
from workshop.alternatives import Alternative, Placement, Schedule
from workshop.subproblem import Subproblem


class Costs:
    """Each weight is more than all the lesser terms can add up to."""

    def __init__(self, sub: Subproblem) -> None:
        self._sub = sub
        self.change = 1 + sum(sub.alternatives[id][-1].mode.moves for id in sub.jobs)
        self.minute = self.change * (1 + len(sub.jobs) * sub.problem.keep)
        self.only_moves = not sub.problem.keep and not any(job.early or job.late for job in sub.jobs.values())

    def kept(self, id: str) -> Sequence[Step]:
        """The steps that the job should keep to, if any."""
        return self._sub.earlier.get(id, ()) if self._sub.problem.keep else ()

    def of(self, id: str, placement: Placement) -> int:
        kept = self.kept(id)
        changed = bool(kept) and not self.unchanged_by(kept, placement.alternative, placement.times, placement.times)
        return self._weighed(id, placement.alternative, placement.times[0], placement.times[-1], changed)

    def least_on(self, id: str, alternative: Alternative) -> int:
        kept = self.kept(id)
        changed = bool(kept) and not self.unchanged_by(kept, alternative, alternative.earliest, alternative.latest)
        return self._weighed(id, alternative, alternative.latest[0], alternative.earliest[-1], changed)

    def least(self, id: str) -> int:
        return min(self.least_on(id, alternative) for alternative in self._sub.alternatives[id])

    def total(self, sub: Subproblem, schedule: Schedule) -> int:
        return sum(self.of(id, schedule[id]) for id in sub.jobs)

    def excess(self, sub: Subproblem, schedule: Schedule) -> int:
        """How far the subproblem's jobs lie above what each would cost alone."""
        return self.total(sub, schedule) - sum(map(self.least, sub.jobs))

    def retimed(self, id: str, placement: Placement) -> int:
        """The movements of the kept steps that the placement does not make, at their place in the visit and time."""
        kept, areas = self.kept(id), placement.alternative.areas
        return sum(
            areas[i - 1 : i + 1] != (kept[i - 1].area, kept[i].area) or placement.times[i] != kept[i].start
            for i in range(1, len(kept))
        )

    @staticmethod
    def unchanged_by(
        kept: Sequence[Step], alternative: Alternative, earliest: Sequence[int], latest: Sequence[int]
    ) -> bool:
        """Whether the alternative, with its times in these ranges, can keep the route and the movements."""
        same_route = alternative.mode.route.id == kept[0].route and len(alternative.areas) == len(kept)
        return same_route and all(earliest[i] <= kept[i].start <= latest[i] for i in range(1, len(kept)))

    def _weighed(self, id: str, alternative: Alternative, first: int, last: int, changed: bool) -> int:
        job = self._sub.jobs[id]
        outside = job.start - first + last + alternative.mode.move_minutes - job.end
        return outside * self.minute + changed * self.change + alternative.mode.moves
