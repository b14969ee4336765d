"""Arguments and options that several commands share. Locations are text, as they may be URIs."""

from datetime import datetime
from typing import Annotated

import typer

Scenario = Annotated[str, typer.Argument(metavar="SCENARIO", help="The scenario's folder or URI.", show_default=False)]
ScenarioOrExample = Annotated[
    str | None,
    typer.Argument(metavar="[SCENARIO]", help="The scenario's folder or URI.", show_default="the example"),
]
Out = Annotated[str, typer.Option(metavar="DIR", help="The folder or URI to write to.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Bounds the whole run.")]
SearchLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Bounds each run.", show_default="60, or less once it stops improving"),
]
WorkLimit = Annotated[
    float | None,
    typer.Option(metavar="N", help="Units of work, of about a second each, in place of the time limit. Repeatable."),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds the search.")]
Start = Annotated[
    datetime | None,
    typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="The calendar's first day.", show_default="next Monday"),
]
Days = Annotated[int, typer.Option(metavar="N", help="Days of the calendar; 0 leaves it out.")]
FromPlan = Annotated[
    str | None, typer.Option(metavar="DIR", help="Start from this plan's roster, and carry on from its calendar.")
]
ConnectionKm = Annotated[
    float, typer.Option(metavar="KM", help="The empty km that keeping one connection of the last plan is worth.")
]
Keep = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, help="Keep so many dated runs, and the last good one.", show_default="all"),
]
