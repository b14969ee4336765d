"""The names of the weekdays, in the main European languages."""

import unicodedata
from collections.abc import Collection, Sequence

from data.io.reading.findings import BadValue, fold, shown
from data.model.clock import WEEKDAYS

_LANGUAGES = [
    names.split()
    for names in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "lunes martes miercoles jueves viernes sabado domingo",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    )
]


def weekday(name: str, beside: Collection[str] = ()) -> int:
    """0 for `mo`, `mon` or `montag`. The names `beside` it tell the language: `do` is Thursday or Sunday."""
    if (english := _number(name, _LANGUAGES[0])) is not None:
        return english
    known = [names for names in _LANGUAGES if _number(name, names) is not None]
    fits = [sum(_number(other, names) is not None for other in beside) for names in known]
    meanings = {_number(name, names) for names, fit in zip(known, fits, strict=True) if fit == max(fits)}
    if len(meanings) == 1 and (number := meanings.pop()) is not None:
        return number
    fault = "is another day in each language" if known else "is not a day of the week"
    raise BadValue(f"{shown(name)} {fault}", f"Use {' '.join(WEEKDAYS)}.")


def week_among(titles: Sequence[str]) -> list[int]:
    """The positions, from Monday's, of seven titles in a row that name the weekdays, if there are such."""
    words = [_bare(title) for title in titles]
    for first in range(len(words) - 6):
        for places in range(7), (*range(1, 7), 0):
            week = [words[first + place] for place in places]
            if all(week) and any(all(map(str.startswith, names, week)) for names in _LANGUAGES):
                return [first + place for place in places]
    return []


def _number(name: str, names: list[str]) -> int | None:
    return next((at for at, full in enumerate(names) if len(name) >= 2 and full.startswith(_bare(name))), None)


def _bare(name: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", fold(name)) if not unicodedata.combining(letter))
