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
# The trips with their starts, by service id and day. There are several where portions run coupled.
Sources = dict[tuple[str, int], list[tuple[str, int | None]]]


def read_sources(file: Path) -> Sources:
    columns = (
        Column("service_id", Text()),
        Column("day", Number(1, 7, whole=True)),
        Column("trip_id", Text()),
        Column("frequency_start", Number(0, 60 * limits.MINUTES, whole=True), required=False),
    )
    sources: Sources = {}
    for row in read_table(file, columns):
        sources.setdefault((row["service_id"], row["day"]), []).append((row["trip_id"], row["frequency_start"]))
    return sources


def blocks_of(plan: Plan, sources: Sources) -> Blocks:
    """A service that no import made is taken to have its trip's id.

    A trip has one block. Of a train's units, that is the line of the one which stays on it through most services.
    """
    scenario = plan.scenario
    if scenario.period_days != 7:
        message = f"the plan repeats every {scenario.period_days} days, and GTFS calendars go by the week"
        raise InputError(Problem(message, "Plan with period_days = 7."))
    services = {(t.service_id, t.day): own for t, own in zip(scenario.trips, scenario.trip_services, strict=True)}
    lines = []
    for lap in laps_of(scenario, plan.roster):
        through: list[list[tuple[str, int]]] = [[]]
        for inbound, outbound, _, _ in lap.onward():
            service = services[key := (inbound.service_id or "", inbound.day or 0)]
            through[-1].append(key)
            # A train at 25:10 on Sunday belongs to Sunday's block, though it leaves in the next period.
            lines.append((through[-1], inbound.fleet, lap.line(inbound.start - service.departure), key))
            through += [[]] * (outbound.service_id not in service.continues_as)
    blocks: Blocks = defaultdict(lambda: defaultdict(dict))
    # A portion takes the block of the unit that runs its own stretch, and leaves the other units to the rest.
    lines.sort(key=lambda row: (len(sources.get(row[3], ())), -len(row[0]), *row[1:]))
    for _, fleet, line, (service_id, day) in lines:
        own = [blocks[trip][start] for trip, start in sources.get((service_id, day), [(service_id, None)])]
        if f"{fleet}-{line}" not in (days.get(day - 1) for days in own):
            next((days for days in own if day - 1 not in days), {})[day - 1] = f"{fleet}-{line}"
    return dict(blocks)
