"""When each unit's heavy work is due, if a higher level comes with a lower one rather than soon after it."""

import numpy as np

from data.arrays import Floats
from roster.dated.maintenance import Maintenance
from roster.dated.params import DatedParams
from roster.dated.units import Unit

# Work is due this long before its limit, but by no more than this share of it.
_MARGIN_DAYS, _MARGIN_SHARE = 1.0, 0.03


def due_readings(unit: Unit, params: DatedParams) -> Floats:
    """By counter. Light work is due at its limit, and so is work that an earlier calendar has in hand."""
    maintenance, now = unit.maintenance, unit.status.node.end
    readings = unit.readings(unit.status, now)
    life = maintenance.limit / maintenance.daily
    left = life - readings / maintenance.daily - np.minimum(_MARGIN_DAYS, _MARGIN_SHARE * life)
    due = np.minimum(readings + _bundled(maintenance, left, params) * maintenance.daily, maintenance.limit)
    in_hand = np.array([unit.promises.get(counter.activity, now) > now for counter in maintenance.counters], dtype=bool)
    return np.where(maintenance.heavy & ~in_hand, due, maintenance.limit)


def _bundled(maintenance: Maintenance, left: Floats, params: DatedParams) -> Floats:
    """The days until each counter's work."""
    life, heavy = maintenance.limit / maintenance.daily, np.flatnonzero(maintenance.heavy).tolist()
    for high in sorted(heavy, key=lambda at: life[at]):
        included = maintenance.completed(frozenset([maintenance.counters[high].activity])) - {
            maintenance.counters[high].activity
        }
        lower = [at for at in heavy if maintenance.counters[at].activity in included]
        if lower:
            low = max(lower, key=lambda at: life[at])
            if left[high] < left[low] + params.bundling * life[low]:
                left[high] = min(left[high], left[low])
                left[lower] = np.minimum(left[lower], left[high])
    return left
