"""Where each part of a scenario was written, for problems that show only when the parts are put together."""

from dataclasses import dataclass, field

from data.io.reading.findings import Place
from data.io.reading.sections import Section
from data.io.reading.tables import Row
from data.model.scenario import Service


@dataclass
class Sources:
    activities: dict[str, Section] = field(default_factory=dict)
    workshops: dict[str, Section] = field(default_factory=dict)
    fleet_lists: list[tuple[Place, tuple[str, ...]]] = field(default_factory=list)
    services: dict[tuple[str, tuple[int, ...]], Row] = field(default_factory=dict)
    stations: dict[str, Row] = field(default_factory=dict)
    units: dict[str, Row] = field(default_factory=dict)
    connections: list[Row] = field(default_factory=list)

    def activity(self, id: str, key: str) -> Place:
        return self.activities[id].place(key) if id in self.activities else Place(f"activity {id}")

    def workshop(self, id: str, key: str) -> Place:
        return self.workshops[id].place(key) if id in self.workshops else Place(f"workshop {id}")

    def service(self, service: Service, column: str) -> Place:
        row = self.services.get((service.id, service.days))
        return row.place(column) if row else Place("")

    def station(self, id: str, column: str) -> Place:
        return self.stations[id].place(column) if id in self.stations else Place("")
