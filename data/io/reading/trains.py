"""What services ask of their trains must make sense beside the fleets and the other services."""

from data.io.reading.findings import Findings, suggest
from data.io.reading.sources import Sources
from data.model.scenario import Scenario, Service
from data.model.through import through_pairs


def check_trains(scenario: Scenario, sources: Sources, findings: Findings) -> None:
    known = scenario.service_fleets
    for service in scenario.services if scenario.format > 1 else ():
        if service.min_units > scenario.most_units(service):
            message = f"is below min_units, {service.min_units}"
            findings.error(sources.service(service, "max_units"), message, "Raise it, or leave it blank.")
        _check_fleet_settings(scenario, service, sources, findings)
        for name in (name for name in service.continues_as if name not in known):
            findings.error(sources.service(service, "continues_as"), f"{name!r} is not a service", suggest(name, known))
    if scenario.has_coupling and not findings.errors:
        services = scenario.trip_services
        for service, onward in dict.fromkeys((services[a], services[b]) for a, b in through_pairs(scenario)):
            place = sources.service(service, "continues_as")
            if onward.origin != service.destination:
                message = f"{onward.id} starts at {onward.origin}, but {service.id} ends at {service.destination}"
                findings.error(place, message, "For a unit that runs empty between them, use a required connection.")
            elif not set(onward.fleets) & set(service.fleets):
                findings.error(place, f"no fleet may run both {service.id} and {onward.id}", "Give them one in common.")


def _check_fleet_settings(scenario: Scenario, service: Service, sources: Sources, findings: Findings) -> None:
    """A limit on length would hold for any train of a fleet that has none."""
    stations = (scenario.station[id] for id in (service.origin, service.destination))
    if service.max_length_m is not None or any(station.max_length_m is not None for station in stations):
        for fleet in service.fleets:
            if not scenario.fleet(fleet).length_m and not any(repr(fleet) in w.message for w in findings.warnings):
                message = f"the fleet {fleet!r} has no length_m, so no limit on length binds it"
                findings.warn(sources.service(service, "max_length_m"), message, "Give it one under [[fleets]].")
