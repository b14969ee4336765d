"""The units at the start of a calendar, each with all of its counters and with its line."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, count

from data.model.clock import DAY
from data.model.dated import Cancellation
from data.model.plan import Plan
from data.model.results import Status
from data.wording import counted, listed
from roster.dated.assumed import as_on_line, staggered, within_cut_limits
from roster.dated.begun import rescheduled
from roster.dated.duties import resting
from roster.dated.earlier import EarlierCalendar
from roster.dated.lines import Line, shifted
from roster.dated.listed import has_fresh_table, table_causes, with_table
from roster.dated.matching import LineStart, match, may_board
from roster.dated.problem import DatedProblem, NoCalendar
from roster.dated.units import Start

_MOST_NAMED = 8


@dataclass
class Opening:
    """`cycle` holds the line that a unit joins after what it has `ahead`. `taken` are visit ids that are in use.

    While the cycle and the units are as they were, an earlier calendar `stands` until its end.
    Otherwise its units must change over to a `new_cycle`.
    """

    starts: list[Start] = field(default_factory=list)
    cycle: dict[int, LineStart] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    taken: set[str | None] = field(default_factory=set)
    stands: bool = False
    new_cycle: bool = False
    cancellations: tuple[Cancellation, ...] = ()
    # Up to this minute the earlier calendar is changed only to mend a fault.
    kept_until: int = 0

    @cached_property
    def late(self) -> set[tuple[str | None, int]]:
        """The trips that an earlier replan has made late already."""
        return {
            (n.id, n.planned)
            for s in self.starts
            for n in (s.begun, *s.ahead)
            if n and n.start > n.planned and n.units == 1
        }

    def line(self, start: Start) -> Line:
        if (line := self.cycle.get(start.number)) is None:
            return Line(start.ahead)
        onward = (node for node in line.rotation.nodes(*line[1:]) if not (node.booking and node.id in self.taken))
        return Line(chain(start.ahead, onward), line.rotation.offered)


def open_calendar(problem: DatedProblem, earlier: Plan | None) -> Opening:
    scenario, calendar = problem.scenario, earlier and earlier.calendar
    if causes := tuple(table_causes(scenario, problem.dates, earlier)):
        raise NoCalendar(*causes, status=Status.INFEASIBLE)
    carried = EarlierCalendar(problem, calendar).starts() if calendar else []
    starts, opening = with_table(problem, carried, has_fresh_table(scenario, earlier)), Opening()
    stands = (
        earlier and calendar and (earlier.roster, earlier.scenario.cyclic) == (problem.plan.roster, scenario.cyclic)
    )
    opening.stands = stands = (
        bool(stands) and {s.number: s.last for s in carried}.items() <= {s.number: s.last for s in starts}.items()
    )
    opening.new_cycle = bool(calendar) and not stands
    seam, named = 0, {leg.visit_id for leg in (calendar.legs if calendar else ())}
    if calendar and stands:
        shift = (problem.dates.start - calendar.start).days * DAY
        cancelled = (Cancellation(row.service_id, row.start - shift) for row in calendar.cancellations)
        opening.cancellations = tuple(row for row in cancelled if row.start > -scenario.period)
        seam = calendar.horizon - shift
        opening.kept_until = 0 if has_fresh_table(scenario, earlier) else seam
    aboard = {} if stands else _aboard(problem, starts)
    for fleet, size in problem.plan.roster.fleet_units.items():
        own = [start if stands else _released(start) for start in starts if start.fleet == fleet]
        if earlier and not any(unit.fleet == fleet for unit in scenario.units):
            known, own = own, [within_cut_limits(start, problem.maintenance[fleet], earlier.scenario) for start in own]
            opening.assumptions += _carried_assumptions(problem, fleet, known, own)
        opening.assumptions += _assumptions(problem, fleet, own)
        own += _invented(problem, fleet, own, [*carried, *starts, *opening.starts])
        own = [staggered(start, problem.maintenance[fleet], rank, size) for rank, start in enumerate(own)]
        placed = [start for start in own if start.last or not stands]
        lines = dict(zip((start.number for start in placed), match(problem, placed, seam, not stands), strict=True))
        for start in own:
            line = lines.get(start.number)
            start = as_on_line(start, problem.maintenance[fleet], line)
            if not stands:
                start, line = _boarded(problem, start, line, named, aboard)
            opening.starts.append(start)
            opening.cycle |= {start.number: line} if line else {}
    for workshop in scenario.workshop:
        if (fitted := rescheduled(problem, scenario, opening.starts, workshop)) is None:
            raise NoCalendar(
                f"The work that is under way at {workshop} at the start cannot go on with its closures. "
                "Start them later."
            )
        opening.starts = fitted
    opening.taken = {
        node.id for start in opening.starts for node in (start.begun, *start.ahead) if node and node.booking
    }
    return opening


def new_units(fleet: str, others: Sequence[Start], digits: int = 2) -> Iterator[Start]:
    """Numbered on from those that there are."""
    ids, first = {start.id for start in others}, 1 + max((start.number for start in others), default=-1)
    names = (name for number in count(1) if (name := f"{fleet}-{number:0{digits}d}") not in ids)
    return (Start(number, name, fleet) for number, name in enumerate(names, first))


def digits_for(problem: DatedProblem, fleet: str) -> int:
    return max(2, len(str(problem.plan.roster.fleet_units[fleet])))


def _released(start: Start) -> Start:
    """From what is left of the earlier calendar, but for a visit that the unit can no longer turn back from."""
    return replace(start, ahead=start.ahead[: start.is_expected], calls=())


def _invented(problem: DatedProblem, fleet: str, own: Sequence[Start], others: Sequence[Start]) -> Iterable[Start]:
    """The units that the cycle lacks, unless a table says that there are no more."""
    size = problem.plan.roster.fleet_units[fleet]
    if len(own) < size and any(unit.fleet == fleet for unit in problem.scenario.units):
        proven = len(own) < problem.plan.bounds.fleet_units.get(fleet, 0)
        raise NoCalendar(
            f"Fleet {fleet} is too small: the units table has {counted(len(own), 'unit')}, and its cycle takes {size}. "
            f"Add {counted(size - len(own), 'unit')}, and reserves for heavy work, or run fewer services.",
            status=Status.INFEASIBLE if proven else Status.NOT_FOUND,
        )
    new = new_units(fleet, others, digits_for(problem, fleet))
    return [next(new) for _ in range(size - len(own))]


def _aboard(problem: DatedProblem, starts: Sequence[Start]) -> dict[int, int]:
    """By unit, the serial of its train, if that is under way in the new cycle too and may have other units there."""
    scenario = problem.scenario
    lines = (LineStart(own, *line) for each in problem.rotations.values() for own in each for line in own.lines(0))
    trips = {
        line.first.serial: line.first
        for line in lines
        if scenario.has_choice_of_trains and line.first.kind == "service"
    }
    fleets = scenario.service_fleets
    return {
        start.number: trip.serial
        for start in starts
        if start.begun and (trip := trips.get(start.begun.serial)) and start.fleet in fleets[trip.id or ""]
        if (trip.origin, trip.destination, trip[5:8]) == (start.begun.origin, start.begun.destination, start.begun[5:8])
    }


def _boarded(
    problem: DatedProblem,
    start: Start,
    line: LineStart | None,
    named: Collection[str | None],
    aboard: Mapping[int, int],
) -> tuple[Start, LineStart | None]:
    """The unit on the leg that its line has under way, if it can be. One that may be anywhere is where its line is."""
    if start.number in aboard:
        return start, line and line.from_minute(0)
    if line and line.first.serial in aboard.values():
        line = line.from_minute(0)
    network, first = problem.network, line.first if line else None
    on_trip = first is not None and first.kind == "service" and first.start < 0
    if first and on_trip and not may_board(problem, start, first):
        origin = network.names[first.origin]
        raise NoCalendar(
            f"Service {first.id} left {origin} on {problem.dates.words(first.start)}, "
            f"and no unit of {start.fleet} was there to run it. "
            f"Give {origin} as the location of the unit that is on it, or start on a day when it is not under way."
        )
    if (trip := start.begun) and trip.kind == "service" and not on_trip:
        # The timetable no longer has this trip, so it only brings the unit to its end.
        km = {activity: run + trip.km for activity, run in start.km.items()}
        start = replace(start, km=km, last=resting(trip.destination, trip.end), begun=None)
    if line is None or first is None:
        return start, None
    if on_trip or (start.last is None and start.failure[1] <= 0):
        same = start.begun and start.begun.serial == first.serial and start.begun[5:8] == first[5:8]
        at, since = network.gate.get(first.origin, first.origin), line.rotation.node(line.offset, line.number - 1).end
        last = start.last if same else resting(at, first.start if at != first.origin else since)
        last = last._replace(kind="assumed") if last and start.last is None and first.start >= 0 else last
        if first.booking and first.id in named:
            # Another cycle had a visit of this name.
            visit_id = f"{first.id}-{start.id}"
            steps = shifted(first.booking.steps, 0, visit_id, False)
            first = first._replace(id=visit_id, booking=first.booking._replace(steps=steps))
        own = network.gated(first) if first.kind == "empty" else first
        begun = start.begun if same else own if first.start < 0 else None
        start = replace(start, last=last, begun=begun, trip=line.rotation.last_trip(*line[1:]))
    return start, line.from_minute(0)


def _assumptions(problem: DatedProblem, fleet: str, own: Sequence[Start]) -> Iterator[str]:
    expiring = [activity for activity in problem.maintenance[fleet].activities if not activity.every_visit]
    if not own and expiring:
        yield (
            f"No units table gives the counters of {fleet}. They are assumed to be evenly staggered, "
            "so that heavy work comes at its long-run rate."
        )
    if own and (new := problem.plan.roster.fleet_units[fleet] - len(own)) > 0:
        yield f"The cycle of {fleet} takes {counted(new, 'unit')} more than there were, with assumed counters."
    for a in expiring:
        if names := [s.id for s in own if (a.expiry_km and a.id not in s.km) or (a.expiry_days and a.id not in s.done)]:
            yield f"The counter for {a.id} is not given for {listed(names, _MOST_NAMED)}, and is assumed."


def _carried_assumptions(
    problem: DatedProblem, fleet: str, carried: Sequence[Start], own: Sequence[Start]
) -> Iterator[str]:
    if carried and problem.maintenance[fleet].counters:
        yield f"The counters of {fleet} carry on from assumed ones, as no units table gives them."
    if names := [start.id for start, before in zip(own, carried, strict=True) if start != before]:
        yield f"A limit has been cut, so the assumed counters of {listed(names, _MOST_NAMED)} were lowered by as much."
