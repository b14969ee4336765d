"""Every setting of the dated engine. Costs are in empty kilometres."""

from dataclasses import dataclass

from data.model.clock import DAY


@dataclass(frozen=True)
class Weights:
    """What the engine weighs at each exchange."""

    # A broken rule, and in a first calendar any lateness.
    breach: float = 1e6
    late_minute: float = 20.0
    # A counter that would pass its limit. The cost falls with the square of the days that are left to mend it.
    overrun: float = 1500.0
    heavy_overrun: float = 20_000.0
    # Heavy work later than it is booked costs this share of an overrun, and a tenth of its life early so much.
    after_booking: float = 0.25
    early: float = 100.0
    # A connection that is not the plan's. In a replan, also a unit on another's duty, and planned work that is put off.
    exchange: float = 1.0
    reassigned: float = 30.0
    put_off: float = 10.0
    # Giving up one of the cycle's long windows, and taking the tracks of a later visit.
    long_window: float = 150.0
    push: float = 25.0
    # Taking a station's track from a train that comes later.
    crowding: float = 500.0


@dataclass(frozen=True)
class DatedParams:
    weights: Weights = Weights()
    # The engine looks so far ahead, and then settles the first so many minutes of that.
    window: int = 14 * DAY
    stride: int = 7 * DAY
    # A fault that is so far into the window is left to the next one.
    firm: int = 11 * DAY
    # The minutes between two moments at which units may exchange duties.
    step: int = 360
    # Sweeps through a window without a gain before a reserve is added.
    patience: int = 12
    # The same once a window has had `reach` times its even part of the time that is left.
    hurried: int = 2
    reach: float = 6.0
    # So many reserves in a row may be added to a window and mend nothing.
    useless_reserves: int = 2
    # With no calendar yet, the engine goes on for so many seconds beyond its time.
    grace: float = 2.0
    # After each sweep, a counter that passed its limit weighs so many times more.
    boost: float = 2.0
    noise_km: float = 4.0
    # How often one moment's assignment is solved again, after what it chose has proved dearer than it seemed.
    rounds: int = 3
    # The ways from a unit to a duty that are linked for real, cheapest first.
    most_ways: int = 5
    # Heavy work is booked into the cycle's long windows so many days ahead.
    booking_days: int = 56
    # A higher level is done along with a lower one if it would not last this share of the lower one's life longer.
    bundling: float = 0.5
    # An idle unit must be fit to run for so many days.
    standby_days: float = 3.0
    # Time allowing, the fleet is sized for at least so many days, whatever the calendar's length.
    outlook_days: int = 364
    # Further passes that may fail to save a reserve.
    passes: int = 2
    # The share of a replan's time that one window may take.
    window_share: float = 0.5


# A disturbance dies out in days, and its remedies hang on minutes.
REPLANNING = DatedParams(window=7 * DAY, stride=4 * DAY, firm=6 * DAY, hurried=4)
