"""A literal for each alternative, and an interval for each stay, which a job's alternatives share."""

from dataclasses import dataclass

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from workshop.alternatives import Alternative, Placement, Schedule
from workshop.stays import StayRange, stay_ranges
from workshop.subproblem import Subproblem


@dataclass(frozen=True)
class StayVariables(StayRange):
    """A job's time on one track, which is `present` if the chosen alternative has it."""

    job: str
    start: IntVar
    size: IntVar
    end: IntVar
    present: IntVar


@dataclass(frozen=True)
class Choice:
    """An alternative, whether it is taken, and the stay of each of its steps."""

    alternative: Alternative
    taken: IntVar
    stays: tuple[StayVariables, ...]


class Variables:
    def __init__(self, sub: Subproblem) -> None:
        self.sub = sub
        self.model = CpModel()
        self.stays: list[StayVariables] = []
        self.choices = {id: self._choices(id) for id in sub.jobs}

    def hint(self, schedule: Schedule) -> None:
        values: dict[int, tuple[IntVar, int]] = {}
        for id, choices in self.choices.items():
            if id not in schedule:
                continue
            for choice in choices:
                values[choice.taken.index] = choice.taken, choice.alternative is schedule[id].alternative
                for stay in choice.stays:
                    values |= _values(stay, stay.low, max(stay.low + stay.least, stay.earliest_end), present=False)
            for choice in choices:
                if choice.alternative is schedule[id].alternative:
                    for stay, (_, start, end) in zip(choice.stays, schedule[id].holds(), strict=True):
                        values |= _values(stay, start, end, present=True)
        for variable, value in values.values():
            self.model.add_hint(variable, value)

    def schedule(self, solver: CpSolver) -> Schedule:
        found = {}
        for id, choices in self.choices.items():
            choice = next(choice for choice in choices if solver.value(choice.taken))
            starts = (solver.value(stay.start) for stay in choice.stays)
            last = solver.value(choice.stays[-1].end) - choice.alternative.mode.move_minutes
            found[id] = Placement(choice.alternative, (*starts, last))
        return found

    def _choices(self, id: str) -> list[Choice]:
        alternatives = self.sub.alternatives[id]
        taken = [self.model.new_bool_var("") for _ in alternatives]
        steps: list[dict[int, StayVariables]] = [{} for _ in alternatives]
        for ranges in stay_ranges(alternatives):
            self.stays.append(self._stay(id, ranges, taken))
            for alternative, step in ranges.steps.items():
                steps[alternative][step] = self.stays[-1]
        return [
            Choice(alternative, taken[i], tuple(map(steps[i].__getitem__, sorted(steps[i]))))
            for i, alternative in enumerate(alternatives)
        ]

    def _stay(self, id: str, ranges: StayRange, taken: list[IntVar]) -> StayVariables:
        model = self.model
        start = model.new_int_var(ranges.low, ranges.latest_start, "")
        end = model.new_int_var(ranges.earliest_end, ranges.high, "")
        size, present = model.new_int_var(ranges.least, ranges.high - ranges.low, ""), model.new_bool_var("")
        model.add(start + size == end)
        model.add(
            present
            == (1 if len(ranges.steps) == len(taken) else sum(taken[alternative] for alternative in ranges.steps))
        )
        return StayVariables(**vars(ranges), job=id, start=start, size=size, end=end, present=present)


def _values(stay: StayVariables, start: int, end: int, *, present: bool) -> dict[int, tuple[IntVar, int]]:
    pairs = (stay.start, start), (stay.size, end - start), (stay.end, end), (stay.present, int(present))
    return {variable.index: (variable, value) for variable, value in pairs}
