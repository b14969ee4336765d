"""What a schedule costs: minutes outside the windows, then visits changed, then movements, in one number."""

from collections.abc import Sequence

from data.model.cycle import Step
from workshop.part import Part
from workshop.ways import Placement, Schedule, Way


class Costs:
    """Each weight is more than all the lesser terms can add up to."""

    def __init__(self, part: Part) -> None:
        self._part = part
        self.change = 1 + sum(part.ways[id][-1].mode.moves for id in part.jobs)
        self.minute = self.change * (1 + len(part.jobs) * part.problem.keep)
        self.only_moves = not part.problem.keep and not any(job.early or job.late for job in part.jobs.values())

    def kept(self, id: str) -> Sequence[Step]:
        """The steps that the job should keep to, if any."""
        return self._part.earlier.get(id, ()) if self._part.problem.keep else ()

    def of(self, id: str, placement: Placement) -> int:
        kept = self.kept(id)
        changed = bool(kept) and not self.unchanged_by(kept, placement.way, placement.times, placement.times)
        return self._total(id, placement.way, placement.times[0], placement.times[-1], changed)

    def least_on(self, id: str, way: Way) -> int:
        kept = self.kept(id)
        changed = bool(kept) and not self.unchanged_by(kept, way, way.earliest, way.latest)
        return self._total(id, way, way.latest[0], way.earliest[-1], changed)

    def least(self, id: str) -> int:
        return min(self.least_on(id, way) for way in self._part.ways[id])

    def excess(self, part: Part, schedule: Schedule) -> int:
        """How far the part's jobs lie above what each would cost alone."""
        return sum(self.of(id, schedule[id]) - self.least(id) for id in part.jobs)

    def retimed(self, id: str, placement: Placement) -> int:
        """The movements of the kept steps that the placement does not make, at their place in the visit and time."""
        kept, areas = self.kept(id), placement.way.areas
        return sum(
            areas[i - 1 : i + 1] != (kept[i - 1].area, kept[i].area) or placement.times[i] != kept[i].start
            for i in range(1, len(kept))
        )

    @staticmethod
    def unchanged_by(kept: Sequence[Step], way: Way, earliest: Sequence[int], latest: Sequence[int]) -> bool:
        """Whether the way, with its times in these ranges, can have the route and the movements of the kept steps."""
        same_route = way.mode.route.id == kept[0].route and len(way.areas) == len(kept)
        return same_route and all(earliest[i] <= kept[i].start <= latest[i] for i in range(1, len(kept)))

    def _total(self, id: str, way: Way, first: int, last: int, changed: bool) -> int:
        job = self._part.jobs[id]
        outside = job.start - first + last + way.mode.move_minutes - job.end
        return outside * self.minute + changed * self.change + way.mode.moves
