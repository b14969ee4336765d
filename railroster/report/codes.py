"""Short station codes for the roster diagram, where a name has no room."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count

from data.model.scenario import Scenario, Station

_LONGEST_OWN_CODE = 5


def station_codes(scenario: Scenario) -> dict[str, str]:
    """A station's id where that reads as a code (`NAP`), or else a few letters of its name. No two are the same."""
    codes = {station.id: station.id for station in scenario.stations if _reads_as_code(station)}
    taken = {*codes.values(), *scenario.workshop}
    names = {station.id: _parts(station) for station in scenario.stations if station.id not in codes}
    stems = Counter(stem for stem, _, _ in names.values())
    for station_id, (stem, rest, words) in names.items():
        codes[station_id] = next(code for code in _candidates(stem, rest, words, stems[stem] > 1) if code not in taken)
        taken.add(codes[station_id])
    return codes


def _reads_as_code(station: Station) -> bool:
    return len(station.id) <= _LONGEST_OWN_CODE and (station.id.isalpha() or station.name in ("", station.id))


def _parts(station: Station) -> tuple[str, str, list[str]]:
    """A name's first letters, the rest of its first word, and its other words."""
    first, *others = re.findall(r"[^\W_]+", station.name or station.id) or ["St"]
    stem = first[:3].capitalize()
    if others and len(first) < 3:
        stem += others.pop(0)[: 4 - len(first)].capitalize()
    return stem, first[3:], others


def _candidates(stem: str, rest: str, words: list[str], shared: bool) -> Iterator[str]:
    """None of a town's several stations gets the bare stem, which a reader would take for the main one."""
    if not shared:
        yield stem
    yield from (stem + word[:letters].capitalize() for letters in (1, 2) for word in words)
    yield stem
    yield from (stem + letter.lower() for letter in rest)
    yield from (f"{stem}{number}" for number in count(2))
