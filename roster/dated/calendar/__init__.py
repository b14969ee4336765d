"""The calendar: the cycle on dates and real units, with the heavy work that their own counters call for."""

from roster.dated.calendar.planner import make_calendar, overdue_units

__all__ = ["make_calendar", "overdue_units"]
