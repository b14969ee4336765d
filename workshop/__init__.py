"""Stage 2: a route, times and tracks for each workshop visit."""

from workshop.solver import schedule_workshop
from workshop.stage import MODELS, schedule_workshops

__all__ = ["MODELS", "schedule_workshop", "schedule_workshops"]
