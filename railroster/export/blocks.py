"""The block of each GTFS trip: the roster line that runs it on that day of the week."""

from collections import defaultdict
from pathlib import Path

from data.errors import InputError, Problem
from data.io import limits
from data.io.reading.tables import Column, Number, Text, read_table
from data.model.plan import Plan
from data.rules.laps import laps_of

# By trip id, then by the start in seconds for a trip of frequencies.txt (else None), then by weekday from 0.
Blocks = dict[str, dict[int | None, dict[int, str]]]
# The trip and its start, by service id and day.
Sources = dict[tuple[str, int], tuple[str, int | None]]


def read_sources(file: Path) -> Sources:
    columns = (
        Column("service_id", Text()),
        Column("day", Number(1, 7, whole=True)),
        Column("trip_id", Text()),
        Column("frequency_start", Number(0, 60 * limits.MINUTES, whole=True), required=False),
    )
    return {
        (row["service_id"], row["day"]): (row["trip_id"], row["frequency_start"]) for row in read_table(file, columns)
    }


def blocks_of(plan: Plan, sources: Sources) -> Blocks:
    """A service that no import made is taken to have its trip's id."""
    scenario = plan.scenario
    if scenario.period_days != 7:
        message = f"the plan repeats every {scenario.period_days} days, and GTFS calendars go by the week"
        raise InputError(Problem(message, "Plan with period_days = 7."))
    departures = {service.id: service.departure for service in scenario.services}
    blocks: Blocks = defaultdict(lambda: defaultdict(dict))
    for lap in laps_of(scenario, plan.roster):
        for leg in lap.legs:
            if leg.service_id is not None and leg.day is not None:
                # A train at 25:10 on Sunday belongs to Sunday's block, though it leaves in the next period.
                line = lap.line(leg.start - departures[leg.service_id])
                trip, start = sources.get((leg.service_id, leg.day), (leg.service_id, None))
                blocks[trip][start][leg.day - 1] = f"{leg.fleet}-{line}"
    return dict(blocks)
