"""What no pass of the dated engine changes."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from data.model.dated import CalendarResult
from data.model.plan import Plan
from data.model.results import Conflict, Status
from data.model.scenario import Scenario
from data.rules.laps import laps_of
from data.rules.time_axis import Dates
from roster.dated.coupling import seats_of
from roster.dated.lines import DatedRotation
from roster.dated.maintenance import Maintenance
from roster.dated.network import Network
from roster.dated.params import DatedParams
from roster.dated.protocols import OtherStages


class NoCalendar(Exception):
    def __init__(self, *causes: str, status: Status = Status.NOT_FOUND, conflicts: tuple[Conflict, ...] = ()) -> None:
        super().__init__(*causes)
        self.result = CalendarResult(status, None, causes, conflicts)


@dataclass(frozen=True)
class DatedProblem:
    """What began before `now` has happened. Only in `replanning` may trains be late."""

    plan: Plan
    dates: Dates
    stages: OtherStages
    params: DatedParams
    now: int = 0
    replanning: bool = False

    @property
    def scenario(self) -> Scenario:
        return self.plan.scenario

    @property
    def near(self) -> int:
        """The minute to which a fleet must last at the least, so that the next calendar can begin."""
        return self.dates.horizon + self.params.stride

    @cached_property
    def network(self) -> Network:
        return Network(self.scenario, self.dates, self.now, self.replanning)

    @cached_property
    def maintenance(self) -> dict[str, Maintenance]:
        roster, days = self.plan.roster, self.scenario.period_days
        daily_km = {fleet: roster.km("service", fleet) / days / units for fleet, units in roster.fleet_units.items()}
        return {fleet: Maintenance(self.scenario, fleet, km) for fleet, km in daily_km.items()}

    @cached_property
    def rotations(self) -> dict[str, list[DatedRotation]]:
        rotations, seats = defaultdict(list), seats_of(self.plan.roster.legs, self.scenario.period)
        for lap in laps_of(self.scenario, self.plan.roster):
            fleet = lap.rotation.fleet
            rotations[fleet].append(
                DatedRotation(self.plan, lap, self.dates, self.network, self.maintenance[fleet], seats)
            )
        return rotations
