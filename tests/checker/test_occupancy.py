"""Counting modulo the period, against a count of every minute."""

import random

from data.checker.occupancy import AreaUse, Hold
from data.model.clock import DAY
from data.model.scenario import Closure
from tests.builders import scenario


def use(tracks, holds, closures=()):
    return AreaUse(scenario(closures=tuple(closures)), "W", "shed", tracks, holds)


def test_capacity_and_overlaps_agree_with_counting_each_hour():
    rng = random.Random(1)
    verdicts = set()
    for _ in range(400):
        starts = [rng.randrange(-24, 72) for _ in range(rng.randint(1, 4))]
        hours = [(start, start + rng.choice([0, 1, 5, 12, 24, 25, 50]), rng.randint(1, 3)) for start in starts]
        closed = rng.randrange(24)
        closure = Closure("W", "shed", rng.randint(0, 4), closed * 60, (closed + 6) * 60)
        checked = use(3, [Hold("x", track, start * 60, end * 60) for start, end, track in hours], [closure])
        present = [[t for start, end, t in hours for h in range(start, end) if h % 24 == hour] for hour in range(24)]
        open_tracks = [max(0, 3 - closure.tracks * ((hour - closed) % 24 < 6)) for hour in range(24)]
        full = any(len(tracks) > most for tracks, most in zip(present, open_tracks, strict=True))
        shared = any(len(set(tracks)) < len(tracks) for tracks in present)
        assert (any(checked.over_capacity()), any(checked.misnumbered())) == (full, shared)
        verdicts.add((full, shared))
    assert len(verdicts) == 4


def test_a_track_may_be_null_where_no_numbering_repeats():
    assert not any(use(2, [Hold("long", None, 0, DAY + 1)]).misnumbered())
    assert any(use(2, [Hold("a day", None, 0, DAY)]).misnumbered())
    ring = [Hold(str(start), None, start, start + 600) for start in (0, 480, 960)]
    assert not any(use(2, ring).misnumbered())
    assert any(use(3, ring).misnumbered())
