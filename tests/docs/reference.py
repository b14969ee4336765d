"""The tables' reference in docs/plan.md. When a schema changes, `python -m tests.docs.reference` rewrites it."""

from data.io.keys import JOINS, KEYS
from data.io.schemas import COMPARISON, INTEGER, INTEGERS, NUMBER, READABLE, SCHEMAS, TEXT, TEXTS, TIMESTAMP
from tests.tools import ROOT

PAGE = ROOT / "docs" / "plan.md"
MARK = "<!-- From here on, the page is written from the schemas: python -m tests.docs.reference -->\n"
TYPES = {
    TEXT: "text",
    INTEGER: "integer",
    NUMBER: "number",
    TEXTS: "list of text",
    INTEGERS: "list of integers",
    TIMESTAMP: "timestamp",
}


def section(title, description, columns):
    lines = [f"### {title}", "", description, "", "| Column | Type | Unit | Meaning |", "|---|---|---|---|"]
    for column in columns:
        kind = TYPES.get(column.type, str(column.type)) + " or null" * column.nullable
        unit, meaning = (column.metadata.get(key, b"").decode() for key in (b"unit", b"description"))
        lines.append(f"| `{column.name}` | {kind} | {unit} | {meaning} |")
    return "\n".join(lines) + "\n"


def keys(name):
    def listed(columns):
        return ", ".join(f"`{column}`" for column in columns)

    joins = [f"{listed(own)} to `{other}` ({listed(theirs)})" for table, own, other, theirs in JOINS if table == name]
    return (f"\n\nKey: {listed(KEYS[name])}." if KEYS.get(name) else "") + f" Joins: {'; '.join(joins)}." * bool(joins)


def reference():
    sections = [section("Readable times", "These stand beside `start` and `end` where a table says so.", READABLE)]
    for name, schema in {**SCHEMAS, "comparison": COMPARISON}.items():
        own = [column for column in schema if column not in READABLE]
        description = f"{schema.metadata[b'description'].decode()}." + " It has readable times." * (
            len(own) < len(schema)
        )
        sections.append(section(f"`{name}`", description + keys(name), own))
    return "\n" + "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + reference(), encoding="utf-8")
