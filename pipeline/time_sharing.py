"""How a run's time limit is shared out. Each stage divides its own part by its parameters."""

import time
from dataclasses import replace

from data.budget import Budget, Share
from data.model.plan import Options
from data.model.scenario import Scenario

# Shares are of the time that is left when the step begins.
_FIRST_ROSTER = Share(0.97)
# A run with no plan yet may pass its time limit by this share.
_GRACE = 0.08
# A work limit promises no time, so a run with no plan yet may search for at least so much work.
_LEAST_FIRST_WORK = 5.0
# Improving comes in two spells, so that a conflict in the first still leaves time to answer.
BETTER_ROSTERS = (Share(0.35), Share(1.0))
# With no time limit given, spells follow each other while they gain a unit or this share of the empty km.
# Each lasts the first of these seconds, or the second for each trip.
WORTH_ANOTHER_SPELL = 0.005
_SPELL_SECONDS = (2.0, 1.2e-3)
# A roster whose empty km are this share above their bound gets so many longer spells after a fruitless one.
WIDE_GAP, LONGER_SPELLS_FOR_KM = 0.1, 2
ROSTER_ALONE = Share(0.95)
WORKSHOPS = Share(0.15, 4)
STATIONS = Share(0.1, 3)
SLACK = Share(0.2, 3)
# The calendar's part is kept back from the cycle: the first for a day, rising to the second for a year.
_KEPT_FOR_CALENDAR = (0.45, 0.68)
CALENDAR = Share(0.97)
# Even a first roster leaves so many seconds for each trip on dates, as it is no use without its calendar.
_SECONDS_A_DATED_TRIP = 1.3e-3
# A cycle that leaves work for more than so many reserves has a longer last spell. The calendar keeps this share.
MANY_RESERVES, LEFT_FOR_CALENDAR = 2, 0.5
# A run that carries on looks for a better cycle and its calendar, and leaves time for that of the nearest one.
BETTER_CYCLE = Share(0.75)
# A replan leaves time to see whether cancelling would help.
REPLAN = Share(0.7)
# A step is not begun with fewer seconds.
LEAST_TO_IMPROVE = 0.1
LEAST_FOR_SLACK = 1.0

# Writing a folder and leaving take about this long: a fixed part, a part for each trip, and a share of the limit.
_WRITING_SECONDS = 0.25
_WRITING_SECONDS_A_TRIP = 38e-6
# A trip on dates must be checked as well, which takes the second time where trains couple.
_WRITING_SECONDS_A_DATED_TRIP = (5e-5, 11e-5)
_WRITING_SHARE = 0.01
# Fitting a roster is reckoned to take as long as it last did and a little for each leg, up to a share of the limit.
_FITTING_SECONDS_A_LEG = 1e-5
_MOST_FOR_FITTING = 0.05


def solving_budget(scenario: Scenario, options: Options, started: float) -> Budget:
    """What the time limit leaves, counted from `started`, once the time for writing is kept back."""
    if options.work_limit is not None:
        return Budget(options.work_limit, repeatable=True)
    trips, periods = sum(len(service.days) for service in scenario.services), options.days / scenario.period_days
    a_trip = _WRITING_SECONDS_A_TRIP + periods * _WRITING_SECONDS_A_DATED_TRIP[scenario.has_coupling]
    left = options.seconds - (time.monotonic() - started)
    writing = _WRITING_SECONDS + a_trip * trips + _WRITING_SHARE * options.seconds
    return Budget(max(0.0, left - min(writing, left / 2)))


def first_roster(budget: Budget, options: Options, vital: bool) -> Budget:
    """It is `vital` while the run has no plan."""
    own = budget.share(*_FIRST_ROSTER)
    more = max(0.0, _LEAST_FIRST_WORK - own.seconds) if budget.repeatable else _GRACE * options.seconds
    return replace(own, seconds=own.seconds + more * (vital and own.seconds > 0))


def fitting(budget: Budget, options: Options, share: Share) -> Budget:
    """A roster that has used the grace must still get its tracks."""
    own = budget.share(*share)
    return (
        own if budget.repeatable else replace(own, seconds=max(own.seconds, _GRACE * options.seconds * share.fraction))
    )


def short_spell(scenario: Scenario, fruitless: int) -> Share:
    """Closing a wide gap may take a fresh start, for which the `fruitless` spells so far were too short."""
    least, a_trip = _SPELL_SECONDS
    return Share(1.0, max(least, a_trip * len(scenario.trips)) * 2**fruitless)


def kept_for_calendar(budget: Budget, days: int) -> float:
    least, most = _KEPT_FOR_CALENDAR
    return budget.left * (least + (most - least) * min(1, days / 365)) if days else 0.0


def least_for_calendar(budget: Budget, scenario: Scenario, days: int) -> float:
    trips = len(scenario.trips) * days / scenario.period_days
    return 0.0 if budget.repeatable else min(_SECONDS_A_DATED_TRIP * trips, kept_for_calendar(budget, days))


def kept_for_fitting(budget: Budget, began: float, legs: int) -> float:
    """The seconds that a search for a better roster must leave, if fitting the last has taken since `began`."""
    seconds = time.monotonic() - began + _FITTING_SECONDS_A_LEG * legs
    return 0.0 if budget.repeatable else 2 * min(seconds, _MOST_FOR_FITTING * budget.seconds)
