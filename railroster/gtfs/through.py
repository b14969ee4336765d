"""Trips that are one train to their passengers: by a transfer without leaving the vehicle, or within a block."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from railroster.gtfs.feed import Feed
from railroster.gtfs.runs import Departure, Run, Succession, most_at_once
from railroster.gtfs.trips import SECONDS_A_DAY, SECONDS_A_WEEK

LINKING_TRANSFERS = ("4", "5")
_LONGEST_TRANSFER = SECONDS_A_DAY // 2
# The longest stop of a through train in a block, in seconds: under a new number, and under the same one.
_LONGEST_STOP, _LONGEST_NUMBERED_STOP = 20 * 60, 3 * 3600
# Blocks describe vehicles if they hold this share of the trips, and this share of them has a turn.
_BLOCKED, _TURNING = 0.9, 0.25

Block = list[tuple[Run, Departure]]


def through_trains(feed: Feed, runs: Sequence[Run]) -> set[Succession]:
    in_blocks = (
        (first, then)
        for block in _blocks(runs)
        for (inbound, first), (outbound, then) in pairwise(block)
        if _runs_through(inbound, outbound)
    )
    return {*in_blocks, *_by_transfers(feed, runs)}


def peak_blocks(runs: Sequence[Run]) -> int | None:
    """The most blocks under way at once. None if they do not describe vehicles, as where each is one train's number."""
    blocks = _blocks(runs)
    turning = sum(any(not _runs_through(a, b) for (a, _), (b, _) in pairwise(block)) for block in blocks)
    if sum(map(len, blocks)) < _BLOCKED * sum(len(run.trip.days) for run in runs) or turning < _TURNING * len(blocks):
        return None
    spans = ((block[0][1].second, max(own.second + run.trip.seconds for run, own in block)) for block in blocks)
    return most_at_once(spans, SECONDS_A_WEEK)


def following(arrivals: Sequence[int], departures: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Each departure with the last arrival that it is the next one for, by their places. Times are in the week."""
    order = sorted(range(len(departures)), key=lambda at: departures[at] % SECONDS_A_WEEK)
    times = [departures[at] % SECONDS_A_WEEK for at in order]
    nearest: dict[int, tuple[int, int]] = {}
    for first, arrival in enumerate(arrivals if times else ()):
        then = order[bisect_left(times, arrival % SECONDS_A_WEEK) % len(times)]
        if (wait := (departures[then] - arrival) % SECONDS_A_WEEK) <= _LONGEST_TRANSFER:
            nearest[then] = min((wait, first), nearest.get(then, (wait, first)))
    return ((first, then) for then, (_, first) in nearest.items())


def linked_trips(feed: Feed) -> list[tuple[str, str]]:
    rows = feed.rows("transfers.txt", (), ("from_trip_id", "to_trip_id", "transfer_type"))
    return [(first, then) for _, (first, then, kind) in rows if kind in LINKING_TRANSFERS]


def _by_transfers(feed: Feed, runs: Sequence[Run]) -> Iterator[Succession]:
    links = linked_trips(feed)
    named = {id for link in links for id in link}
    trips: dict[str, Block] = defaultdict(list)
    for run in (run for run in runs if run.trip.id in named):
        trips[run.trip.id] += [(run, departure) for departure in run.departures]
    for inbound, outbound in ((trips[first], trips[then]) for first, then in links):
        arrivals = [departure.second + run.trip.seconds for run, departure in inbound]
        for first, then in following(arrivals, [departure.second for _, departure in outbound]):
            if inbound[first][0].destination == outbound[then][0].origin:
                yield inbound[first][1], outbound[then][1]


def _blocks(runs: Sequence[Run]) -> list[Block]:
    """Each day's, in order. The departures of frequencies.txt share their trip's block, so it tells nothing of them."""
    blocks: dict[tuple[str, int], Block] = defaultdict(list)
    for run in (run for run in runs if run.trip.block and not run.trip.repeated):
        for departure in run.departures:
            blocks[run.trip.block, departure.day].append((run, departure))
    return [sorted(block, key=lambda own: own[1].start) for block in blocks.values()]


def _runs_through(inbound: Run, outbound: Run) -> bool:
    """Going back the way that it came is a turn, which the roster is free to plan anew."""
    first, then = inbound.trip, outbound.trip
    longest = _LONGEST_NUMBERED_STOP if first.number and first.number == then.number else _LONGEST_STOP
    came, goes = inbound.stations[:-1], outbound.stations[1:]
    turns = came[-1] == goes[0] or (inbound.origin != inbound.destination and (came[-1] in goes or goes[0] in came))
    stop = (then.start or 0) - (first.start or 0) - first.seconds
    return inbound.destination == outbound.origin and 0 <= stop <= longest and not turns
