"""The rules of a workshop schedule, one function each."""

from collections.abc import Mapping
from itertools import combinations, pairwise

from ortools.sat.python.cp_model import IntVar

from workshop.model.variables import StayVariables, Variables


def add_rules(variables: Variables, extra_tracks: Mapping[str, IntVar] | None = None) -> None:
    one_route_each(variables)
    steps_keep_to_the_window_and_hold_their_work(variables)
    a_movement_holds_both_tracks(variables)
    for area in variables.sub.contested:
        extra = (extra_tracks or {}).get(area)
        ordered = variables.sub.taken[area].tracks == 1 and extra is None
        if ordered:
            one_after_another_on_a_single_track(variables, area)
        if not (ordered and _order_is_enough(variables, area)):
            no_more_units_than_open_tracks(variables, area, extra)


def one_route_each(variables: Variables) -> None:
    for choices in variables.choices.values():
        variables.model.add_exactly_one(choice.taken for choice in choices)


def steps_keep_to_the_window_and_hold_their_work(variables: Variables) -> None:
    model = variables.model
    for choices in variables.choices.values():
        for choice in choices:
            alternative, move = choice.alternative, choice.alternative.mode.move_minutes
            for step, stay in enumerate(choice.stays):
                ranges = (
                    (stay.start, alternative.earliest[step], alternative.latest[step]),
                    (stay.end, alternative.earliest[step + 1] + move, alternative.latest[step + 1] + move),
                    (stay.size, alternative.mode.minutes[step], stay.high - stay.low),
                )
                for variable, low, high in ranges:
                    model.add_linear_constraint(variable, low, high).only_enforce_if(choice.taken)


def a_movement_holds_both_tracks(variables: Variables) -> None:
    move = variables.sub.problem.workshop.move_minutes
    for choices in variables.choices.values():
        for choice in choices:
            for left, entered in pairwise(choice.stays):
                variables.model.add(entered.start == left.end - move).only_enforce_if(choice.taken)


def no_more_units_than_open_tracks(variables: Variables, area: str, extra: IntVar | None) -> None:
    model, taken = variables.model, variables.sub.taken[area]
    copies = _copies(variables, area)
    if not copies:
        return
    intervals = [
        model.new_optional_interval_var(stay.start + shift, stay.size, stay.end + shift, stay.present, "")
        for stay, shift in copies
    ]
    demands = [1] * len(intervals)
    span = min(stay.low + shift for stay, shift in copies), max(stay.high + shift for stay, shift in copies)
    for start, end, count in taken.levels(*span):
        if count:
            intervals.append(model.new_fixed_size_interval_var(start, end - start, ""))
            demands.append(count)
    model.add_cumulative(intervals, demands, taken.tracks if extra is None else taken.tracks + extra)


def one_after_another_on_a_single_track(variables: Variables, area: str) -> None:
    """The solver learns far more from literals for the order of two stays than from the tracks' limit."""
    model = variables.model
    pairs = [
        (one, other, other_shift - shift)
        for (one, shift), (other, other_shift) in combinations(_copies(variables, area), 2)
        if one.least and other.least
        if one.low + shift < other.high + other_shift and other.low + other_shift < one.high + shift
    ]
    for one, other, shift in pairs if len(pairs) <= variables.sub.params.most_ordered_pairs else ():
        first = model.new_bool_var("")
        model.add(one.end <= other.start + shift).only_enforce_if(first, one.present, other.present)
        model.add(other.end + shift <= one.start).only_enforce_if(~first, one.present, other.present)


def _order_is_enough(variables: Variables, area: str) -> bool:
    copies = _copies(variables, area)
    closed = any(count for _, _, count in variables.sub.taken[area].levels(*variables.sub.horizon))
    return len(copies) <= variables.sub.params.few_stays and not closed and all(stay.least for stay, _ in copies)


def _copies(variables: Variables, area: str) -> list[tuple[StayVariables, int]]:
    """The stays that could find the area short, each as often as the period's repetition brings it into the horizon."""
    sub = variables.sub
    return [
        (stay, shift)
        for stay in variables.stays
        if stay.area == area and sub.contested[area].overloaded(stay.low, stay.high)
        for shift in sub.shifts(stay.low, stay.high, *sub.horizon)
    ]
