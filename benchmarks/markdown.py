"""Tables for the benchmarks' pages."""

from collections.abc import Iterable, Sequence


def table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    rule = ("---", *["--:"] * (len(head) - 1))
    return "\n".join("| " + " | ".join(map(str, cells)) + " |" for cells in (head, rule, *rows))


def spread(values: Iterable[float], digits: int = 0) -> str:
    """`120`, or `120 to 126`."""
    ordered = sorted(values)
    least, most = (f"{value:,.{digits}f}" for value in (ordered[0], ordered[-1]))
    return least if least == most else f"{least} to {most}"
