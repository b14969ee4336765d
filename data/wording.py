"""Counts and lists in a sentence."""

from collections.abc import Sequence


def counted(count: int, one: str, many: str | None = None) -> str:
    """`1 trip`, `2,400 trips`. `many` is for words that do not just take an s: `1 unit needs`, `2 units need`."""
    return f"{count:,} {one if count == 1 else many or f'{one}s'}"


def listed(names: Sequence[str], most: int = 12) -> str:
    """`A, B and C`, or `A, B and 9 more`."""
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most} more"]
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else "".join(names)
