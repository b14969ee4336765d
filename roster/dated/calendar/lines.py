"""The cycle laid out on dates: a line for each of its units, and a slot for each dated workshop window."""

from collections.abc import Iterator
from dataclasses import dataclass

from data.model.dated import DatedLeg
from data.rules.time_axis import Dates
from roster.dated.calendar.cycle import Cycle, Stop


@dataclass(frozen=True)
class Line:
    """The duties of one unit of the cycle. A leg's dated time is its cyclic one less `shift`."""

    cycle: Cycle
    dates: Dates
    shift: int
    first: int

    def start(self, number: int) -> int:
        return self.cycle.start(number) - self.shift

    def end(self, number: int) -> int:
        return self.cycle.end(number) - self.shift

    def runs(self, unit_id: str, number: int, horizon: int) -> Iterator[DatedLeg]:
        """The legs from this one until the next visit or the horizon."""
        while (leg := self.leg(unit_id, number)).kind != "visit" and leg.start < horizon:
            yield leg
            number += 1

    def leg(self, unit_id: str, number: int) -> DatedLeg:
        leg, start = self.cycle.leg(number), self.start(number)
        end = start + leg.end - leg.start
        visit_id = leg.visit_id and self.dates.visit_id(leg.visit_id, start)
        places = leg.origin, leg.destination
        return DatedLeg(unit_id, leg.fleet, leg.kind, *places, start, end, leg.km, leg.service_id, visit_id)


def lines_of(cycle: Cycle, dates: Dates) -> list[Line]:
    shifts = range(dates.phase, dates.phase + cycle.minutes, cycle.minutes // cycle.units)
    return [Line(cycle, dates, shift, cycle.first_leg(shift)) for shift in shifts]


@dataclass(frozen=True, slots=True)
class Slot:
    """A stop on one date. `line` is an index among all fleets' lines."""

    id: str
    line: int
    cycle: Cycle
    stop: Stop
    leg: int
    start: int
    end: int
    # The fleet and the workshop: reserves serve one such pair.
    pool: tuple[str, str]
    # The run back to the line, from a visit that the cycle does not have.
    back: DatedLeg | None = None
