"""The settings of the dated engine. Costs are in empty kilometres."""

import math
from dataclasses import dataclass, replace

import numpy as np

from data.arrays import Bools, Floats
from data.model.clock import DAY


@dataclass(frozen=True)
class Weights:
    """What the engine weighs at each exchange."""

    # A broken rule, and in a first calendar any lateness.
    breach: float = 1e6
    late_minute: float = 20.0
    # A counter that would pass its limit, or heavy work that would be done later than it is due.
    # The cost falls with the square of the days that are left to mend it.
    overrun: float = 20_000.0
    heavy_overrun: float = 20_000.0
    # A long window does the heavy work that is due within this share of the time between two heavy visits.
    eager: float = 0.18
    # A new visit for heavy work that comes a tenth of that time early. The cost rises with the square.
    early: float = 700.0
    # A long window that would go unused, for each level that it has time for.
    unused: float = 0.0
    # A connection that is not the plan's. In a replan, also a unit on another's duty, and planned work that is put off.
    exchange: float = 1.0
    reassigned: float = 30.0
    put_off: float = 10.0
    # An hour of a visit.
    workshop_hour: float = 10.0
    # Giving up one of the cycle's long windows, and taking the tracks of a later visit.
    long_window: float = 150.0
    push: float = 25.0
    # A visit that loses its tracks costs this multiple of an overrun, at the days that its unit then has left.
    lost_visit: float = 1.5
    # An idle unit that is nearly due costs so much more than its visit would.
    unfit: float = 30.0
    # Heavy work weighs on an idle unit from so many days before it is due.
    idle_days: float = 28.0
    # An hour of a visit that is thought to find no free track, until it has been tried.
    blocked: float = 20.0
    # An overrun of light work costs at least this share of the visit that would mend it.
    least_overrun: float = 0.9
    # The share of its visit's price that an idle unit saves by waiting for a long window.
    waiting: float = 0.0
    # Taking a station's track from a train that comes later.
    crowding: float = 500.0

    def of_overrun(self, heavy: Bools) -> Floats:
        return np.where(heavy, self.heavy_overrun, self.overrun)


@dataclass(frozen=True)
class DatedParams:
    weights: Weights = Weights()
    crowded: Weights = Weights(
        overrun=1e6,
        heavy_overrun=30_000.0,
        eager=0.24,
        unused=500.0,
        workshop_hour=60.0,
        long_window=1000.0,
        push=100.0,
        blocked=3000.0,
        waiting=0.8,
        idle_days=3.0,
        early=50.0,
    )
    # A reserve that comes late cannot make up a backlog. So the first pass starts with a share of each fleet spare.
    reserves: float = 0.01
    crowded_reserves: float = 0.035
    # The engine looks a `window` ahead. It sweeps the first part of that, and then settles a `stride`.
    window: int = 28 * DAY
    swept: int = 14 * DAY
    stride: int = 7 * DAY
    # A fault that is further into the window is left to the next one, and calls for no reserve.
    urgent: int = 10 * DAY
    # A sweep that is to mend a fault begins up to so long before it.
    lead: int = 14 * DAY
    # The minutes between two moments at which units may exchange duties: the first, or up to the second to keep time.
    steps: tuple[int, int] = (360, 1080)
    # Mending a window takes at most so many sweeps, and ends after so many without a gain.
    most_sweeps: int = 100
    patience: int = 6
    # The same once a window has had `reach` times its even part of the time that is left.
    hurried: int = 1
    reach: float = 6.0
    # So many reserves in a row may be added to a window and mend nothing.
    useless_reserves: int = 3
    # With no calendar yet, the engine goes on beyond its time for this share of the time limit.
    grace: float = 0.05
    # After each sweep, a counter that passed its limit weighs so many times more, up to the second factor.
    boost: float = 2.0
    most_boost: float = 8.0
    noise_km: float = 4.0
    # How often one moment's assignment is solved again, after what it chose has proved dearer than it seemed.
    rounds: int = 3
    # The ways from a unit to a duty that are linked for real, cheapest first.
    most_ways: int = 5
    # A higher level is done along with a lower one if it would not last this share of the lower one's life longer.
    bundling: float = 0.5
    # An idle unit should be fit to run for so many days.
    standby_days: float = 3.0
    # An idle unit that is due for heavy work waits so many days for a long window, and then pushes in ever harder.
    waiting_days: float = 2.0
    # Time allowing, the fleet is sized for at least so many days, whatever the calendar's length.
    outlook_days: int = 364
    # The further passes that try to save empty km.
    passes: int = 2
    # At a fault, a pass goes back by a number of windows between these.
    least_back: int = 1
    most_back: int = 10
    # It does that so often before it adds a reserve or, the second, where the fleet's size is settled.
    retries: tuple[int, int] = (3, 8)
    # But just once unless it has this multiple of the time that its other windows should take.
    time_in_hand: float = 1.3
    # A pass that only tries to beat another gives up after going back so often from one place.
    optional_retries: float = math.inf
    # Whether the days after the calendar are first swept at the widest step. Mending and going back never are.
    quick_outlook: bool = False
    # The share of a replan's time that one window may take.
    window_share: float = 0.5
    # A replan leaves a valid window as it is after about so many seconds without a gain.
    fruitless_seconds: float = 0.8

    def when_ending_early(self) -> "DatedParams":
        return replace(self, patience=2, passes=1, optional_retries=2, quick_outlook=True)

    def when_crowded(self) -> "DatedParams":
        """For workshops where no visit can be added, no long window can be spared and mending seldom helps."""
        crowded = replace(self, weights=self.crowded, reserves=self.crowded_reserves)
        crowded = replace(crowded, lead=3 * DAY, urgent=self.swept, patience=2, most_sweeps=3, steps=(360, 480))
        return replace(crowded, least_back=3, retries=(6, 8))


# A disturbance dies out in days, and its remedies hang on minutes.
# No reserve can be added, so a limit weighs more, and a visit seldom takes the tracks of another.
REPLANNING = DatedParams(
    Weights(workshop_hour=0, blocked=0, eager=0, early=0, idle_days=3.0, push=1000.0),
    window=7 * DAY,
    swept=7 * DAY,
    stride=4 * DAY,
    urgent=6 * DAY,
    boost=6.0,
    most_boost=1e9,
)
