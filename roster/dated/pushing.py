"""Making room in a workshop: visits whose units have not come yet are moved, or lose their tracks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roster.dated.duties import Duty
from roster.dated.ledger import Ledger, Steps
from roster.dated.network import Network
from roster.dated.params import DatedParams
from roster.dated.units import Unit


class Lifted(NamedTuple):
    """A visit that is off its tracks: the first node of `duty`, which `unit` reaches after so many km."""

    unit: Unit
    duty: Duty
    km: float
    steps: Steps


@dataclass
class Pusher:
    network: Network
    ledger: Ledger
    params: DatedParams
    units: Sequence[Unit]

    def lift(self, place: int, start: int, end: int) -> list[Lifted]:
        """Take the visits of a span off their tracks."""
        lifted = list(self._visits(place, start, end))
        for visit in lifted:
            self.ledger.put(visit.steps[0].visit_id, ())
        return lifted

    def restore(self, lifted: Sequence[Lifted]) -> float:
        """Put back those that still fit, and move the others. Returns the price of that, and of any that is lost."""
        ledger, left = self.ledger, []
        for visit in lifted:
            ledger.put(visit.steps[0].visit_id, visit.steps)
            if ledger.workshops.short_of(visit.steps):
                ledger.put(visit.steps[0].visit_id, ())
                left.append(visit)
        return sum(map(self._move, left))

    def _visits(self, place: int, start: int, end: int) -> Iterator[Lifted]:
        for unit in self.units:
            duty = unit.duty
            while duty.rest is not None and duty.node.start < end:
                steps = self.ledger.held.get(duty.node.id or "") if duty.node.booking else None
                if steps and duty.node.origin == place and steps[0].start < end and start < steps[-1].end:
                    yield Lifted(unit, duty, unit.duty.hop.km + unit.duty.km - duty.km, steps)
                duty = duty.rest

    def _move(self, visit: Lifted) -> float:
        """To later tracks that leave its duty on time, with only the work that is due. Its unit finds them there."""
        unit, node, rest, weights = visit.unit, visit.duty.node, visit.duty.rest, self.params.weights
        maintenance, booking = unit.maintenance, node.booking
        assert booking and rest
        readings = unit.readings(unit.status, node.start) + visit.km * ~maintenance.timed
        days = np.maximum(unit.due - readings, 0) / maintenance.daily
        due = maintenance.resets(booking.able) & (
            ~maintenance.heavy | (days < maintenance.standby(self.params)) | (not booking.cycle_visit_id)
        )
        price = weights.long_window if booking.call else weights.push
        work = booking.able - maintenance.heavy_work | maintenance.work_of(due)
        tasks = maintenance.tasks(work | booking.call.activities if booking.call else work, booking.longer)
        span = node.start, self.network.latest_departure(node.destination, rest.node)
        first = visit.steps[0]
        if steps := self.ledger.workshops.insert(first.visit_id, first.workshop, unit.fleet, tasks, span, span):
            self.ledger.put(first.visit_id, tuple(steps))
            return price
        return price + weights.lost_visit * float(np.max(maintenance.urgency(unit.weight, days) * due, initial=0))
