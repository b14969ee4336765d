"""A run's summary and feedback, for Prefect's pages."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from prefect.artifacts import create_markdown_artifact, create_table_artifact

from data.model.plan import Plan
from pipeline.run import Outcome
from pipeline.store.wording import figure_rows, headline, remarks


def show_plan(plan: Plan, outcome: Outcome) -> None:
    summary = outcome.summary
    rows = [f"| {_text(label)} | {_text(figure)} |" for label, figure in figure_rows(summary)]
    parts = [
        f"# {_text(headline(summary))}",
        *(["\n".join(["| Figure | Value |", "|---|---|", *rows])] if rows else []),
        *map(_text, remarks(summary)),
        f"Written to {_text(outcome.folder)}",
    ]
    create_markdown_artifact("\n\n".join(parts), key="railroster-summary", description="The plan at a glance")
    show_table("railroster-feedback", "What did not fit in each round", [asdict(row) for row in plan.feedback])


def show_table(key: str, description: str, rows: Sequence[Mapping[str, Any]]) -> None:
    create_table_artifact([dict(row) for row in rows], key=key, description=description)


def _text(text: str) -> str:
    """Names from the input must not become Markdown or HTML."""
    return re.sub(r"[\\`*_\[\]<>|#!&~]", lambda mark: f"&#{ord(mark[0])};", " ".join(text.split()))
