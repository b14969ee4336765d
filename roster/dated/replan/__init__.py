"""Replanning: mend a calendar after late arrivals, longer tasks, closed tracks and unplanned visits."""

from roster.dated.replan.events import read_events
from roster.dated.replan.planner import Replan, replan
from roster.dated.replan.setting import NoReplan

__all__ = ["NoReplan", "Replan", "read_events", "replan"]
