"""The departure of a train in a replan. It leaves with the units that are ready first, and without the others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from data.model.clock import DAY
from roster.dated.duties import NEVER, Duty, Node
from roster.dated.linking import Linker
from roster.dated.units import Fault, Unit

# A train waits no longer for a part that is to run on in it.
_LONGEST_WAIT = 360
# A unit's seat is looked for so far beyond the train's departure, as recut duties need not be in order.
_REACH = DAY


@dataclass
class Dispatcher:
    """`relink` mends a unit's way to its next node, and says whether it had to."""

    units: Sequence[Unit]
    linker: Linker
    relink: Callable[[Unit, int], bool]
    cancel_after: int | None

    def dispatch(self, train: Node) -> tuple[list[Unit], list[Unit]]:
        """The units that leave now, and those whose duties have changed. With none leaving, it is to be asked again."""
        ready = [unit for unit in self.units if unit.duty.node.serial == train.serial]
        if relinked := [unit for unit in ready if self.relink(unit, train.start)]:
            return [], relinked
        seats = self._seats(train, ready if len(ready) == train.units else self.units)
        aboard = [unit for unit in ready if unit.duty.node.start == train.start]
        waits = self._for_through_units(train, seats)
        if held := [unit for unit in aboard if self._hold(unit, max(waits, self._for_coupling(unit, aboard)))]:
            return [], held
        left = [unit for unit in seats if unit not in aboard]
        for unit in left:
            self.linker.drop(unit, [seats[unit][1]])
        for unit in aboard if len(aboard) != train.units else ():
            unit.duty = replace(unit.duty, node=unit.duty.node._replace(units=len(aboard)))
        return aboard, left

    def _seats(self, train: Node, units: Sequence[Unit]) -> dict[Unit, tuple[Node, Duty]]:
        """Each unit's seat in the train, with the node before that."""
        seats = {}
        for unit in units:
            before = unit.status.node
            for duty in takewhile(lambda duty: duty.node.planned <= train.start + _REACH, unit.duty):
                if duty.node.serial == train.serial:
                    seats[unit] = before, duty
                    break
                before = duty.node
        return seats

    def _for_through_units(self, train: Node, seats: dict[Unit, tuple[Node, Duty]]) -> int:
        """When a unit of each part that runs on could leave."""
        soonest: dict[int, int] = {}
        for unit, (before, duty) in seats.items():
            if (bond := duty.node.bond) and bond.rule == "through" and bond.serial == before.serial:
                minute = duty.node.start if duty is unit.duty else max(before.end, unit.duty.node.start + 1)
                soonest[bond.serial] = min(minute, soonest.get(bond.serial, NEVER))
        latest = train.planned + (_LONGEST_WAIT if self.cancel_after is None else self.cancel_after)
        return max((minute for minute in soonest.values() if minute <= latest), default=-NEVER)

    def _for_coupling(self, unit: Unit, aboard: Sequence[Unit]) -> int:
        """A unit that counts on a plain stand needs more time if the train is not the one that came."""
        before, duty, network = unit.status.node, unit.duty, self.linker.network
        if not duty.node.bond or duty.node.bond.rule != "plain" or duty.hop.runs:
            return -NEVER
        together = all(other.status.node.serial == before.serial and not other.duty.hop.runs for other in aboard)
        if together and len(aboard) == before.units:
            return -NEVER
        coupling = max(network.coupling.tail(before), network.coupling.lead(duty.node))
        return before.end + duty.hop.outside + network.turn[before.destination] + coupling

    def _hold(self, unit: Unit, minute: int) -> bool:
        duty = unit.duty
        if minute <= max(duty.node.start, duty.node.not_before):
            return False
        unit.duty = replace(duty, hop=duty.hop._replace(since=NEVER), node=duty.node._replace(not_before=minute))
        return True


def arrive_together(units: Sequence[Unit]) -> list[Fault]:
    """A train waits outside a full station as a whole. Where only some units do, all are held for the next sweep."""
    waits: dict[int, set[int]] = {}
    for unit in units:
        for (_, node), (hop, _) in pairwise(unit.plan):
            if node.units > 1:
                waits.setdefault(node.serial, set()).add(hop.outside)
    waits, faults = {serial: own - {0} for serial, own in waits.items() if len(own) > 1}, []
    for unit in units if waits else ():
        for at, (hop, node) in enumerate(unit.plan):
            if node.serial in waits:
                end = node.end + min(waits[node.serial])
                unit.plan[at] = hop, node._replace(end=end, held_until=end)
                faults.append(Fault(node.end, "apart", unit, node.id or "its empty run"))
    return faults
