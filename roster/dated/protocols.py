"""What the dated engine asks of the other stages. The pipeline hands them in."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from data.arrays import Ints
from data.budget import Budget
from data.model.cycle import Step
from data.model.jobs import WorkshopProblem
from data.model.results import WorkshopResult
from data.model.scenario import Scenario
from data.rules.stands import Movement, Stand
from data.rules.time_axis import Dates
from data.rules.track_load import Span


class WorkshopTracks(Protocol):
    def hold(self, steps: Iterable[Step], units: int) -> None:
        """Take the steps' tracks, or with -1 give them back."""

    def short_of(self, steps: Iterable[Step]) -> list[Step]:
        """Those of some held steps whose area then has too few tracks."""

    def soonest_end(self, workshop: str, task: str, minutes: int, starts: Ints) -> Ints:
        """For a unit that comes at each of these times, when this task alone could end on the free tracks."""

    def insert(
        self, visit_id: str, workshop: str, fleet: str, tasks: Mapping[str, int], arrives: Span, leaves: Span
    ) -> Sequence[Step]:
        """Steps on the free tracks that start and end within these times, and end soonest. None are held."""


class StationTracks(Protocol):
    @property
    def missing(self) -> int:
        """The minutes of track that all stations lack."""

    def hold(self, stand: Stand[Movement | None], units: int) -> None:
        """Take the stand's track, or with -1 give it back."""

    def overflows(self, stand: Stand[Movement | None]) -> list[tuple[Span, tuple[str, ...]]]:
        """When, during a held stand, which areas are overfull."""

    def free_from(self, station: str, areas: tuple[str, ...], minute: int) -> int:
        """The first minute from then on at which these areas have a free track."""


class WorkshopScheduler(Protocol):
    def __call__(self, problem: WorkshopProblem, *, budget: Budget, seed: int, explain: bool) -> WorkshopResult: ...


@dataclass(frozen=True)
class OtherStages:
    """The first two give empty tracks, with their closures between two minutes."""

    workshops: Callable[[Scenario, Dates, int, int], WorkshopTracks]
    stations: Callable[[Scenario, Dates, int, int], StationTracks]
    schedule: WorkshopScheduler
