"""Values that are legal, but more likely a slip than meant."""

from data.io.reading.findings import Findings, Place
from data.io.reading.sources import Sources
from data.io.reading.tables import Table
from data.model.clock import duration
from data.model.scenario import Scenario

# No train averages more over a whole run, or less over more than a shunting move.
_FASTEST_KMH, _SLOWEST_KMH, _SHUNTING_MINUTES = 450, 5, 15
# An arrival that is mistyped as earlier than its departure makes a run of nearly a day.
_NEARLY_A_DAY, _SLOWEST_ALL_DAY_KMH = 20 * 60, 25


def warn_of_slips(scenario: Scenario, links: Table, sources: Sources, findings: Findings) -> None:
    for service in scenario.services:
        minutes = service.arrival - service.departure
        place = sources.service(service, "km" if service.km > minutes else "arrival")
        _check_speed(service.id, service.km, minutes, place, findings)
    for row in (row for row in links if row.sound):
        _check_speed("this link", row["km"], row["minutes"], row.place("minutes"), findings)
    for workshop in (own for own in scenario.workshops if None not in (own.access_km, own.access_minutes)):
        place = sources.workshop(workshop.id, "access_km")
        if workshop.access_km > workshop.access_minutes:
            _check_speed(f"the way to {workshop.id}", workshop.access_km, workshop.access_minutes, place, findings)
    _check_counters(scenario, sources, findings)
    _check_required_connections(scenario, sources, findings)


def _check_speed(name: str, km: float, minutes: int, place: Place, findings: Findings) -> None:
    speed = km * 60 / max(minutes, 1)
    crawls = 0 < speed < _SLOWEST_KMH and minutes >= _SHUNTING_MINUTES
    if speed > _FASTEST_KMH or crawls or (minutes >= _NEARLY_A_DAY and speed < _SLOWEST_ALL_DAY_KMH):
        message = f"{name} averages {speed:,.0f} km/h: {km:,g} km in {duration(minutes)}"
        findings.warn(place, message, "Check its km and times.")


def _check_counters(scenario: Scenario, sources: Sources, findings: Findings) -> None:
    for unit in scenario.units:
        for activity in (own for own in scenario.activities_of(unit.fleet) if own.tolerance is not None):
            if activity.limit_km and unit.km_since.get(activity.id, 0) > activity.limit_km:
                message = f"{unit.id} is past the limit of {activity.id}, {activity.limit_km:,g} km"
                findings.warn(sources.units[unit.id].place(f"km_since_{activity.id}"), message, "Do that work first.")


def _check_required_connections(scenario: Scenario, sources: Sources, findings: Findings) -> None:
    for row in (row for row in sources.connections if row["rule"] == "required"):
        first, second = (scenario.service_fleets.get(row[column]) for column in ("from_service", "to_service"))
        if first and second and not first & second:
            message = "joins services of two fleets, which no unit can run"
            findings.warn(row.place("rule"), message, "Remove it, or change a fleet.")
