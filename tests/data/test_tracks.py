import random
from itertools import combinations, product

from data.budget import Budget
from data.model.scenario import Closure
from data.rules.track_numbers import number_tracks


def number(spans, tracks, period=None, **keywords):
    return number_tracks(spans, tracks, period=period, budget=Budget(60), **keywords)


def clash(spans, numbers, period):
    minutes = [{minute % period for minute in range(*span)} for span in spans]
    pairs = combinations(range(len(spans)), 2)
    return any(numbers[a] and numbers[a] == numbers[b] and minutes[a] & minutes[b] for a, b in pairs)


def test_rows_that_abut_share_a_track():
    assert number([(0, 10), (10, 20), (5, 15)], 2) == [1, 1, 2]


def test_rows_that_meet_across_the_period_end_do_not():
    assert sorted(number([(90, 110), (205, 220)], 2, period=100)) == [1, 2]


def test_one_of_three_rows_that_rotate_over_two_tracks_has_no_number():
    assert sorted(number([(0, 60), (33, 93), (66, 126)], 2, period=100), key=str) == [1, 2, None]


def test_only_the_stay_longer_than_the_period_has_no_number():
    assert number([(0, 150), (60, 70), (0, 100)], 3, period=100).count(None) == 1


def test_a_closure_keeps_its_track():
    closure = Closure("W", "shed", 1, 5, 25)
    assert len(set(number([(0, 10), (20, 30)], 2, closures=[closure], preferred={0: 1, 1: 2}))) == 1
    assert number([(0, 10), (20, 30)], 2, preferred={0: 1, 1: 2}) == [1, 2]


def test_fixed_rows_keep_their_track_and_a_new_row_avoids_preferred_ones():
    assert number([(0, 10), (5, 30), (20, 40)], 3, fixed={0: 3}, preferred={2: 1}) == [3, 2, 1]


def test_no_limit_on_tracks():
    assert sorted(number([(0, 10)] * 3, None, period=100)) == [1, 2, 3]


def test_as_many_rows_are_numbered_as_exhaustive_search_can():
    chance = random.Random(1)
    unnumbered = 0
    for _ in range(60):
        spans, load = [], [0] * 12
        for _ in range(40):
            start, length = chance.randrange(12), chance.randint(3, 8)
            minutes = [minute % 12 for minute in range(start, start + length)]
            if len(spans) < 5 and all(load[minute] < 2 for minute in minutes):
                spans.append((start, start + length))
                load = [count + (minute in minutes) for minute, count in enumerate(load)]
        numbers = number(spans, 2, period=12)
        every = product((None, 1, 2), repeat=len(spans))
        assert not clash(spans, numbers, 12)
        assert numbers.count(None) == min(other.count(None) for other in every if not clash(spans, other, 12))
        unnumbered += None in numbers
    assert unnumbered
