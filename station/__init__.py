"""Stage 3: platforms and sidings for every stand, with the fewest movements."""

from station.cyclic import schedule_stations

__all__ = ["schedule_stations"]
