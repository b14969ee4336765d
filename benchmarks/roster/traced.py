"""`python -m benchmarks.roster.traced TRACE ARGUMENTS...` runs the command line and notes what each stage gave."""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from railroster import cli


def main() -> None:
    from pipeline import loop
    from pipeline.stages import Stages

    trace = Path(sys.argv.pop(1))
    events: list[dict[str, Any]] = []

    def noted(name: str, stage: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        result = stage(*arguments, **keywords)
        events.append({"stage": name, "solved": result.status.solved, "at": time.monotonic()})
        if name == "roster":
            milestones = [stone._asdict() | stone.score._asdict() for stone in result.milestones]
            events[-1] |= {"units": result.roster.units, "milestones": milestones}
        return result

    stages = {name: partial(noted, name, getattr(Stages(), name)) for name in ("roster", "workshop", "station")}
    loop.Stages = partial(Stages, **stages)  # type: ignore[misc, assignment]
    try:
        cli.main()
    finally:
        # An upper bound: the two processes need not peak together.
        peak = sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        trace.write_text(json.dumps({"events": events, "megabytes": peak / 1024}))


if __name__ == "__main__":
    main()
