"""A summary in a planner's words, for the screen and for Prefect's pages."""

from collections.abc import Mapping
from typing import Any

_STATUS = {
    "optimal": "optimal (proven)",
    "feasible": "feasible",
    "infeasible": "infeasible (proven)",
    "not_found": "no plan found in time",
}
_COUNTS = {
    "units": "Units in the cycle",
    "reserve_units": "Reserve units",
    "total_units": "Total fleet",
    "service_km": "Service km",
    "empty_km": "Empty km",
    "visits": "Workshop visits",
    "workshop_moves": "Workshop movements",
    "station_moves": "Station movements",
}


def headline(summary: Mapping[str, Any]) -> str:
    return f"{summary.get('scenario', 'Plan')}: {_STATUS[summary['status']]}"


def figure_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    calendar = summary.get("calendar")
    rows = []
    for key, label in _COUNTS.items():
        if summary.get(key) is not None and (calendar or key != "total_units"):
            bound = summary.get(f"{key}_bound")
            rows.append((label, f"{summary[key]:,.0f}" + ("" if bound is None else f" (bound {bound:,.0f})")))
    if summary.get("rounds"):
        rows.append(("Rounds", str(summary["rounds"])))
    if calendar:
        rows.append(("Calendar", f"{calendar['days']} days from {calendar['start']}"))
        rows.append(("Availability", f"{summary['availability']:.1%}"))
    return rows + _expiry_rows(
        [row for row in summary.get("activities", ()) if (row["scope"] == "calendar") == bool(calendar)]
    )


def remarks(summary: Mapping[str, Any]) -> list[str]:
    kept = any(name.startswith("last-good/") for name in summary.get("files", ()))
    return [
        *summary.get("causes", ()),
        *(f"Assumed: {assumption}" for assumption in summary.get("assumptions", ())),
        *(["The folder's earlier plan is kept in its last-good/."] if kept else []),
    ]


def replan_lines(figures: Mapping[str, Any]) -> list[str]:
    """What a replan loses and, if that would help, what it would lose by cancelling."""
    breaches = f" Rules broken: {figures['breaches']}." if figures.get("breaches") else ""
    lines = [f"Replanned from {figures['now']}. Changes: {figures['changes']}. {_losses(figures)}{breaches}"]
    if other := figures.get("with_cancelling"):
        lines.append(f"Cancelling would help. With --cancel-after {other['cancel_after']}: {_losses(other)}")
    return lines


def _losses(figures: Mapping[str, Any]) -> str:
    late = (
        f"{figures['late_departures']}, by {figures['late_minutes']:,} min in all"
        if figures["late_departures"]
        else "none"
    )
    return f"Late departures: {late}." + (
        f" Cancelled: {figures['cancellations']}." if figures.get("cancellations") else ""
    )


def _expiry_rows(usages: list[Mapping[str, Any]]) -> list[tuple[str, str]]:
    rows = []
    for activity in dict.fromkeys(row["activity"] for row in usages):
        fleets = [row for row in usages if row["activity"] == activity]
        count, early = (sum(row[key] for row in fleets) for key in ("count", "early"))
        used = sum(row["used_mean"] * row["count"] for row in fleets) / count
        rows.append(
            (f"Activity {activity}", f"{count:,} done, at {used:.0%} of its expiry on average; {early:,} early")
        )
    return rows
