"""Legs packed as chains: two small numbers a leg, since the same runs come round day after day."""

from collections.abc import Hashable, Iterable, Mapping

from data.model.cycle import Roster
from data.model.dated import Calendar, DatedLeg
from data.model.scenario import Scenario
from data.rules.laps import laps_of
from pipeline.store import formations
from pipeline.store.formations import AnyLeg, Formation
from railroster.report.columns import Json, pack


class Chains:
    """Packs each fleet's cycle and each unit's legs, and gathers the distinct runs that they refer to."""

    def __init__(self) -> None:
        self._runs: dict[tuple[Hashable, ...], int] = {}

    def of_cycle(self, scenario: Scenario, roster: Roster) -> list[Json]:
        chains, coupled = [], formations.in_cycle(scenario, roster)
        for lap in laps_of(scenario, roster):
            fleet, number = lap.rotation.fleet, lap.rotation.rotation
            own = {
                "id": fleet if number == 1 else f"{fleet}, rotation {number}",
                "fleet": fleet,
                "units": lap.rotation.units,
            }
            chains.append(
                own | {"firstLine": lap.first_line, "firstSeq": lap.legs[0].seq} | self._chain(lap.legs, coupled)
            )
        return chains

    def of_dates(self, scenario: Scenario, calendar: Calendar) -> list[Json]:
        by_unit: dict[tuple[str, str], list[DatedLeg]] = {(p.unit_id, p.fleet): [] for p in calendar.positions}
        for leg in calendar.legs:
            by_unit.setdefault((leg.unit_id, leg.fleet), []).append(leg)
        place = {position.unit_id: position.place for position in calendar.positions}
        coupled = formations.on_dates(scenario, calendar)
        return [
            {
                "id": unit,
                "fleet": fleet,
                "place": place.get(unit),
                **self._chain(sorted(legs, key=lambda x: x.start), coupled),
            }
            for (unit, fleet), legs in by_unit.items()
        ]

    def runs(self) -> Json:
        return pack("kind service origin destination minutes km late", self._runs)

    def _chain(self, legs: Iterable[AnyLeg], coupled: Mapping[AnyLeg, Formation]) -> Json:
        gaps, runs, visits, trains = [], list[int](), [], []
        known, clock = self._runs, 0
        for leg in legs:
            late = getattr(leg, "late_end", 0)
            run = (leg.kind, leg.service_id, leg.origin, leg.destination, leg.end - leg.start, leg.km, late)
            if own := coupled and coupled.get(leg):
                trains.append((len(runs), ", ".join(own.others), len(own.others) + 1, own.joined > 1, own.split > 1))
            runs.append(known.setdefault(run, len(known)))
            gaps.append(leg.start - clock)
            clock = leg.end
            if leg.kind == "visit":
                visits.append(leg.visit_id)
        return {"gaps": gaps, "runs": runs, "visits": visits} | (
            {"trains": pack("leg others units joined split", trains)} if trains else {}
        )
