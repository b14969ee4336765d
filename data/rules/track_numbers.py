"""Track numbers for the rows of one area, once it is known that they never outnumber its open tracks."""

import math
import random
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from data.budget import Budget
from data.model.scenario import Closure
from data.rules.track_load import TrackLoad
from data.solving import search

_SWEEPS = 30
# Numbering comes last, and a schedule is of little use without it: it gets this long even on a spent budget.
_LEAST_SECONDS = 0.3


@dataclass(frozen=True, slots=True)
class _Piece:
    """A row, or its part on one side of the cut through the period. Tracks count from 0 here."""

    start: int
    end: int
    row: int
    fixed: int | None = None
    wish: int | None = None


def number_tracks(
    spans: Sequence[tuple[int, int]],
    tracks: int | None,
    *,
    period: int | None,
    budget: Budget,
    closures: Iterable[Closure] = (),
    fixed: Mapping[int, int] | None = None,
    preferred: Mapping[int, int] | None = None,
) -> list[int | None]:
    """A track, from 1, for each (start, end), so that no two on one track overlap modulo the period.

    No `tracks` means no limit, and no `period` a calendar. `closures` are this area's; each keeps to the same tracks
    throughout if any numbering allows that. `fixed` and `preferred` give tracks by position in `spans`.
    Where no numbering repeats every period, as few rows as possible get `None`.
    """
    rows = {row: span for row, span in enumerate(spans) if span[0] < span[1] <= span[0] + (period or math.inf)}
    fixed, preferred = fixed or {}, preferred or {}
    count = len(spans) if tracks is None else tracks
    taken = [] if tracks is None else [(c.start, c.end) for c in closures for _ in range(min(c.tracks, tracks))]
    for start, end in spans:
        if period and end - start > period:
            taken += [(lap, min(lap + period, end)) for lap in range(start, end, period)]
    others = {-1 - index: span for index, span in enumerate(taken) if span[0] < span[1]}

    found: dict[int, int] = {}
    for held in ({**rows, **others}, rows) if others else (rows,):
        pieces = [
            replace(piece, fixed=_index(fixed.get(piece.row), count), wish=_index(preferred.get(piece.row), count))
            for piece in _cut(held, period)
        ]
        share = Budget(max(budget.left / 2, _LEAST_SECONDS), budget.repeatable)
        found = _number(pieces, count, share, partly=held is rows)
        if len(found) == len(held):
            break
    # A row of no length holds no track, so any number is true of it.
    return [
        fixed.get(row, preferred.get(row, 1)) if start == end else found[row] + 1 if row in found else None
        for row, (start, end) in enumerate(spans)
    ]


def number_in_order(spans: Sequence[tuple[int, int]], tracks: int, earlier: Mapping[int, int], now: int) -> list[int]:
    """The same for a whole calendar. A row keeps its `earlier` track if it can, and must if it has begun."""
    pieces = [
        _Piece(start, end, row, **{"fixed" if start < now else "wish": _index(earlier.get(row), tracks)})
        for row, (start, end) in enumerate(spans)
        if start < end
    ]
    # The sweep looks at every track, and a yard may have hundreds that are never needed.
    most = max(taken for _, _, taken in TrackLoad(tracks, None).add_all(spans).levels())
    found = _sweep(sorted(pieces, key=_order), min(tracks, max([most + 1, *earlier.values()])), None)
    return [found[row] + 1 if row in found else earlier.get(row, 1) for row in range(len(spans))]


def _order(piece: _Piece) -> tuple[int, ...]:
    return piece.start, piece.fixed is None, piece.wish is None, -piece.end, piece.row


def _index(track: int | None, count: int) -> int | None:
    return track - 1 if track is not None and 1 <= track <= count else None


def _cut(spans: Mapping[int, tuple[int, int]], period: int | None) -> list[_Piece]:
    """The spans on a line. A period is cut open where the fewest cross."""
    if period is None:
        return [_Piece(start, end, row) for row, (start, end) in spans.items()]
    changes = [(start % period, 1) for start, _ in spans.values()] + [(end % period, -1) for _, end in spans.values()]
    load = least = cut = 0
    for time, change in sorted(changes):
        load += change
        if load < least:
            least, cut = load, time
    pieces = []
    for row, (start, end) in spans.items():
        begin = (start - cut) % period
        finish = begin + end - start
        pieces.append(_Piece(begin, min(finish, period), row))
        if finish > period:
            pieces.append(_Piece(0, finish - period, row))
    return pieces


def _number(pieces: list[_Piece], count: int, budget: Budget, *, partly: bool) -> dict[int, int]:
    pieces.sort(key=_order)
    rows = {piece.row for piece in pieces}
    chance = random.Random(0)
    best: dict[int, int] = {}
    for attempt in range(_SWEEPS):
        best = max(best, _sweep(pieces, count, chance if attempt else None), key=len)
        if len(best) == len(rows):
            if all(piece.wish in (None, best[piece.row]) for piece in pieces):
                return best
            break
    exact = _search(pieces, count, best, budget, partly=partly and len(best) < len(rows))
    return max(best, exact, key=lambda found: (len(found), sum(found.get(p.row, -1) == p.wish for p in pieces)))


def _sweep(pieces: Sequence[_Piece], count: int, chance: random.Random | None) -> dict[int, int]:
    """Each piece in turn takes the free track that it fills best. On a line this always numbers them all."""
    last = {piece.row: piece for piece in pieces}
    free_from = np.full(count, -math.inf)
    booked: list[list[int]] = [[] for _ in range(count)]
    wished: list[list[int]] = [[] for _ in range(count)]
    for piece in pieces:
        if piece.fixed is not None:
            booked[piece.fixed].append(piece.start)
        elif piece.wish is not None:
            wished[piece.wish].append(piece.start)

    next_booked = np.array([min(starts, default=math.inf) for starts in booked], dtype=float)
    has_wishes, found = any(wished), dict[int, int]()
    for piece in pieces:
        track, start, end = found.get(piece.row, piece.fixed), piece.start, piece.end
        if track is None:
            free = np.flatnonzero((free_from <= start) & (next_booked >= end))
            if not len(free):
                continue
            if piece.wish is not None and piece.wish in free:
                track = piece.wish
            elif chance and chance.random() < 0.2:
                track = int(chance.choice(free.tolist()))
            else:
                ousted = (
                    [[bisect_left(wished[k], end) - bisect_left(wished[k], start) for k in free]] if has_wishes else []
                )
                track = int(free[np.lexsort(np.array([next_booked[free], *ousted]))[0]])
            if last[piece.row] is not piece:
                booked[track].append(last[piece.row].start)
        found[piece.row], free_from[track] = track, end
        next_booked[track] = min((time for time in booked[track] if time > start), default=math.inf)
    return found


def _search(
    pieces: Sequence[_Piece], count: int, hint: Mapping[int, int], budget: Budget, *, partly: bool
) -> dict[int, int]:
    """The exact answer: most rows numbered, then most wishes met. Empty if none is found."""
    from ortools.sat.python.cp_model import CpModel

    model = CpModel()
    rows = {piece.row: piece for piece in pieces}
    on = {row: [model.new_bool_var("") for _ in range(count)] for row in rows}
    for row, piece in rows.items():
        (model.add_at_most_one if partly else model.add_exactly_one)(on[row])
        if piece.fixed is not None:
            model.add(on[row][piece.fixed] == 1)
        if row in hint:
            model.add_hint(on[row][hint[row]], True)
    present: list[_Piece] = []
    for piece, following in zip(pieces, [*pieces[1:], None], strict=True):
        present = [other for other in present if other.end > piece.start] + [piece]
        if following is None or any(other.end <= following.start for other in present):
            for track in range(count):
                model.add_at_most_one(on[other.row][track] for other in present)
    wishes = [on[row][piece.wish] for row, piece in rows.items() if piece.wish is not None]
    if partly or wishes:
        model.maximize(sum(wishes) + partly * (len(wishes) + 1) * sum(sum(tracks) for tracks in on.values()))
    result = search(model, budget.share(1, at_most=5), patience=1)
    if not result.status.solved:
        return {}
    return {row: track for row in rows for track in range(count) if result.solver.value(on[row][track])}
