"""Which unit begins on which line of the cycle. The engine exchanges them from there."""

from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from data.arrays import Floats, ints
from roster.dated.duties import NEVER, Node
from roster.dated.lines import DatedRotation
from roster.dated.problem import DatedProblem
from roster.dated.units import Start
from roster.linear_assignment import linear_sum_assignment

_IMPOSSIBLE = 1e12


class LineStart(NamedTuple):
    """A line of a rotation, by its offset, from the leg of this number on."""

    rotation: DatedRotation
    offset: int
    number: int

    @property
    def first(self) -> Node:
        return self.rotation.node(self.offset, self.number)

    def from_minute(self, minute: int) -> "LineStart":
        """Past a leg that has begun by then."""
        return self._replace(number=self.number + 1).from_minute(minute) if self.first.start < minute else self


def match(problem: DatedProblem, starts: Sequence[Start], minute: int, boarding: bool) -> list[LineStart | None]:
    """Each unit's line from this minute on, or none for a spare. With `boarding`, a trip under way needs a unit."""
    rotations = problem.rotations[starts[0].fleet]
    lines = [LineStart(rotation, *line) for rotation in rotations for line in rotation.lines(minute)]
    lines = [
        line
        if boarding and line.first.end > minute
        else line.from_minute(minute)
        if not boarding or line.first.kind == "service"
        else line
        for line in lines
    ]
    costs = _travel(problem, starts, lines, minute, boarding) + (_wear(problem, starts, lines) if boarding else 0)
    chosen: list[LineStart | None] = [None] * len(starts)
    for row, column in zip(*linear_sum_assignment(costs), strict=True):
        chosen[row] = lines[column]
    return chosen


def may_board(problem: DatedProblem, start: Start, trip: Node) -> bool:
    """Whether the unit can be on a trip that is under way at the start, without being moved."""
    if start.failure[0] <= trip.start < start.failure[1]:
        return False
    if start.begun:
        return start.begun.kind == "service" and (start.begun.origin, start.begun.destination) == (
            trip.origin,
            trip.destination,
        )
    return start.last is None or (
        start.last.destination == trip.origin and start.last.end + problem.network.turn[trip.origin] <= trip.start
    )


def _travel(
    problem: DatedProblem, starts: Sequence[Start], lines: Sequence[LineStart], minute: int, boarding: bool
) -> Floats:
    """The km to each line's first trip, with any lateness, and a little for a line that is not the unit's own."""
    network, weights, paths = problem.network, problem.params.weights, problem.network.paths
    onward = [line.from_minute(minute) for line in lines]
    trips = [next(node for node in line.rotation.nodes(*line[1:]) if node.kind == "service") for line in onward]
    origin, departure, after = ints([(trip.origin, trip.planned, trip.after) for trip in trips]).T
    firsts = enumerate(line.first for line in lines) if boarding else ()
    under_way = [(column, first) for column, first in firsts if first.kind == "service" and first.start < minute]
    costs = np.zeros((len(starts), len(lines)))
    for row, start in enumerate(starts):
        nodes = [node for node in (start.trip, start.last, start.begun, *start.ahead) if node]
        late = np.maximum(start.failure[1] - departure, 0)
        if start.last:
            pair = network.index[network.names[nodes[-1].destination]] * paths.size + origin
            late = np.maximum(max(nodes[-1].end, problem.now, start.failure[1]) + paths.need[pair] - departure, 0)
            if network.coupling.matter:
                late *= [not trip.bond or trip.bond.serial != nodes[-1].serial for trip in trips]
            own = next((node.serial for node in reversed(nodes) if node.id and node.kind == "service"), None)
            costs[row] = np.minimum(paths.shortest_km[pair], NEVER) + weights.reassigned * (after != own)
        costs[row] += (late > 0) * weights.breach + late
        for column, first in under_way:
            same = start.begun is not None and start.begun.serial == first.serial
            costs[row, column] = -NEVER * same if may_board(problem, start, first) else _IMPOSSIBLE + costs[row, column]
    return costs


def _wear(problem: DatedProblem, starts: Sequence[Start], lines: Sequence[LineStart]) -> Floats:
    """For each known counter that would not last to the line's first chance to reset it: the more, the sooner."""
    maintenance, weights = problem.maintenance[starts[0].fleet], problem.params.weights
    ahead = np.zeros((len(lines), len(maintenance.counters)))
    for row, line in enumerate(lines):
        waiting = np.ones(len(maintenance.counters), dtype=bool)
        for node in takewhile(lambda node: node.start < problem.params.swept, line.rotation.nodes(*line[1:])):
            waiting &= ~np.array(maintenance.resets(node.booking.able), dtype=bool) if node.booking else True
            ahead[row] = np.where(waiting, np.where(maintenance.timed, node.end, ahead[row] + node.km), ahead[row])
    left = maintenance.limit + np.array([maintenance.resets_of(s.km, s.done) for s in starts]).reshape(len(starts), -1)
    urgency = maintenance.urgency(weights.of_overrun(maintenance.heavy), np.maximum(left, 0) / maintenance.daily)
    over = (ahead - left[:, None]) / maintenance.daily
    return np.where(over > 0, urgency[:, None] * (1 + over), 0).sum(axis=2)
