"""Who holds which tracks, with every change undoable."""

from collections.abc import Iterable, Sequence

from data.model.cycle import Step
from data.rules.stands import Stand
from roster.dated.duties import Node
from roster.dated.maintenance import until
from roster.dated.protocols import StationTracks, WorkshopTracks

Steps = tuple[Step, ...]


class Ledger:
    """A workshop never holds more than it can: a visit that does not fit has no tracks. A station may overflow."""

    def __init__(self, workshops: WorkshopTracks, stations: StationTracks) -> None:
        self.workshops, self.stations = workshops, stations
        self.held: dict[str, Steps] = {}
        self._journal: list[tuple[str, Steps] | tuple[Sequence[Stand[Node]], int]] = []

    @property
    def mark(self) -> int:
        return len(self._journal)

    def undo(self, mark: int) -> None:
        while len(self._journal) > mark:
            match self._journal.pop():
                case str(visit_id), tuple(steps):
                    self._put(visit_id, steps)
                case stands, int(units):
                    self._stand(stands, -units)

    def settle(self) -> None:
        self._journal.clear()

    def stand(self, stands: Sequence[Stand[Node]], units: int) -> None:
        if stands:
            self._journal.append((stands, units))
            self._stand(stands, units)

    def put(self, visit_id: str, steps: Steps) -> None:
        """Replace what a visit holds, whether or not that fits."""
        if self.held.get(visit_id, ()) != steps:
            self._journal.append((visit_id, self._put(visit_id, steps)))

    def book(self, visit: Node, leaves: int) -> bool:
        """Hold a visit's tracks until the unit leaves, if they are free."""
        assert visit.id and visit.booking
        mark, steps = self.mark, until(visit.booking.steps, leaves)
        self.put(visit.id, steps)
        if not self.workshops.short_of(steps):
            return True
        self.undo(mark)
        return False

    def holds(self, visit: Node) -> bool:
        assert visit.booking
        held = self.held.get(visit.id or "")
        return held is not None and until(visit.booking.steps, held[-1].end) == held and held[-1].end >= visit.end

    def _put(self, visit_id: str, steps: Steps) -> Steps:
        old = self.held.pop(visit_id, ())
        self.workshops.hold((step for step in old if step not in steps), -1)
        self.workshops.hold((step for step in steps if step not in old), 1)
        if steps:
            self.held[visit_id] = steps
        return old

    def _stand(self, stands: Iterable[Stand[Node]], units: int) -> None:
        for stand in stands:
            self.stations.hold(stand, units)
