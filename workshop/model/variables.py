"""A literal for each way, and an interval for each stay, which a job's ways share."""

from dataclasses import dataclass

from ortools.sat.python.cp_model import CpModel, CpSolver, IntVar

from workshop.part import Part
from workshop.stays import Reach, reaches
from workshop.ways import Placement, Schedule, Way


@dataclass(frozen=True)
class Stay(Reach):
    """A job's time on one track, which is `present` if the chosen way has it."""

    job: str
    start: IntVar
    size: IntVar
    end: IntVar
    present: IntVar


@dataclass(frozen=True)
class Choice:
    """A way, whether it is taken, and the stay of each of its steps."""

    way: Way
    taken: IntVar
    stays: tuple[Stay, ...]


class Variables:
    def __init__(self, part: Part) -> None:
        self.part = part
        self.model = CpModel()
        self.stays: list[Stay] = []
        self.choices = {id: self._choices(id) for id in part.jobs}

    def hint(self, schedule: Schedule) -> None:
        values: dict[int, tuple[IntVar, int]] = {}
        for id, choices in self.choices.items():
            if id not in schedule:
                continue
            for choice in choices:
                values[choice.taken.index] = choice.taken, choice.way is schedule[id].way
                for stay in choice.stays:
                    values |= _values(stay, stay.low, max(stay.low + stay.least, stay.earliest_end), present=False)
            for choice in choices:
                if choice.way is schedule[id].way:
                    for stay, (_, start, end) in zip(choice.stays, schedule[id].holds(), strict=True):
                        values |= _values(stay, start, end, present=True)
        for variable, value in values.values():
            self.model.add_hint(variable, value)

    def schedule(self, solver: CpSolver) -> Schedule:
        found = {}
        for id, choices in self.choices.items():
            choice = next(choice for choice in choices if solver.value(choice.taken))
            starts = (solver.value(stay.start) for stay in choice.stays)
            last = solver.value(choice.stays[-1].end) - choice.way.mode.move_minutes
            found[id] = Placement(choice.way, (*starts, last))
        return found

    def _choices(self, id: str) -> list[Choice]:
        ways = self.part.ways[id]
        taken = [self.model.new_bool_var("") for _ in ways]
        steps: list[dict[int, Stay]] = [{} for _ in ways]
        for reach in reaches(ways):
            self.stays.append(self._stay(id, reach, taken))
            for way, step in reach.steps.items():
                steps[way][step] = self.stays[-1]
        return [Choice(way, taken[i], tuple(map(steps[i].__getitem__, sorted(steps[i])))) for i, way in enumerate(ways)]

    def _stay(self, id: str, reach: Reach, taken: list[IntVar]) -> Stay:
        model = self.model
        start = model.new_int_var(reach.low, reach.latest_start, "")
        end = model.new_int_var(reach.earliest_end, reach.high, "")
        size, present = model.new_int_var(reach.least, reach.high - reach.low, ""), model.new_bool_var("")
        model.add(start + size == end)
        model.add(present == (1 if len(reach.steps) == len(taken) else sum(taken[way] for way in reach.steps)))
        return Stay(**vars(reach), job=id, start=start, size=size, end=end, present=present)


def _values(stay: Stay, start: int, end: int, *, present: bool) -> dict[int, tuple[IntVar, int]]:
    pairs = (stay.start, start), (stay.size, end - start), (stay.end, end), (stay.present, int(present))
    return {variable.index: (variable, value) for variable, value in pairs}
