"""A summary in a planner's words, for the screen and for Prefect's pages."""

from collections.abc import Mapping
from typing import Any

from data.wording import counted, listed

_STATUS = {
    "optimal": "optimal (proven)",
    "feasible": "feasible",
    "infeasible": "infeasible (proven)",
    "not_found": "no plan found in time",
}
_COUNTS = {
    "total_units": "Total fleet",
    "units": "Units in the cycle",
    "operator_blocks": "Operator's peak blocks",
    "cost": "Cost",
    "reserve_units": "Reserve units",
    "service_km": "Service km",
    "empty_km": "Empty km",
    "visits": "Workshop visits",
    "long_windows": "Long windows",
    "couplings": "Couplings",
    "workshop_moves": "Workshop movements",
    "station_moves": "Station movements",
}


def headline(summary: Mapping[str, Any]) -> str:
    """With a calendar it is about the whole fleet, of which the cycle's status proves nothing."""
    name = summary.get("scenario", "Plan")
    if not summary.get("calendar"):
        return f"{name}: {_STATUS[summary['status']]}"
    total, bound = summary["total_units"], summary.get("long_run_units_bound")
    if bound is None:
        verdict = ""
    elif total == bound:
        verdict = ", and no fewer can last the long run (proven)"
    elif total > bound:
        verdict = f" (bound {bound:,})"
    else:
        verdict = f", too few for the long run (bound {bound:,})"
    return f"{name}: {counted(total, 'unit')} in all{verdict}"


def overall_status(status: str, total_units: int | None, bound: int | None) -> str:
    """The status to show beside a calendar's whole fleet, which is optimal only if that meets its bound as well."""
    return "feasible" if status == "optimal" and total_units != bound else status


def figure_rows(summary: Mapping[str, Any]) -> list[tuple[str, str]]:
    calendar = summary.get("calendar")
    hidden = {"total_units": not calendar, "long_windows": not summary.get("long_windows")}
    hidden |= {"cost": summary.get("cost") == summary.get("units"), "couplings": not summary.get("couplings")}
    rows = []
    for key, label in _COUNTS.items():
        if summary.get(key) is not None and not hidden.get(key):
            rows.append((label, f"{summary[key]:,.0f}{_bound(summary, key)}"))
    if summary.get("regularity") is not None:
        rows.append(("Regularity", f"{summary['regularity']:.0%}"))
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
        *([since_last_run(changes)] if (changes := summary.get("since_last_run")) else []),
        *(f"Assumed: {assumption}" for assumption in summary.get("assumptions", ())),
        *(["The folder's earlier plan is kept in its last-good/."] if kept else []),
    ]


def since_last_run(changes: Mapping[str, Any]) -> str:
    given = f"changes to the {listed(changes['input'])}" if changes["input"] else "the same input"
    labels = {"extra_units": "units in the cycle", "extra_total_units": "total fleet", "extra_empty_km": "empty km"}
    figures = "".join(f"; {label} {changes[key]:+,.0f}" for key, label in labels.items() if round(changes[key] or 0))
    connections = f"{changes['connections_changed']:,} of {counted(changes['connections'], 'connection')} changed"
    return f"Since the last run: {given}; {connections}{figures}."


def replan_lines(figures: Mapping[str, Any]) -> list[str]:
    """What a replan loses and, if that would help, what it would lose by cancelling."""
    breaches = f" Rules broken: {figures['breaches']}." if figures.get("breaches") else ""
    lines = [f"Replanned from {figures['now']}. Changes: {figures['changes']}. {_losses(figures)}{breaches}"]
    if other := figures.get("with_cancelling"):
        lines.append(f"Cancelling would help. With --cancel-after {other['cancel_after']}: {_losses(other)}")
    return lines


def _bound(summary: Mapping[str, Any], key: str) -> str:
    bound = summary.get("long_run_units_bound" if key == "total_units" else f"{key}_bound")
    if bound is None:
        return ""
    # The cycle's bounds leave heavy work out, so a cycle with room for it may pass them on purpose.
    blind = key != "total_units" and summary.get("long_windows") and round(summary[key]) > round(bound)
    return f" (bound {bound:,.0f}{' without long windows' if blind else ''})"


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
