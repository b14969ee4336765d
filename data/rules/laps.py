"""A roster read rotation by rotation."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from data.model.cycle import Leg, Roster, Rotation
from data.model.scenario import Scenario


class Onward(NamedTuple):
    """A unit's service, its next, the minutes from the one to the other, and the legs between them."""

    inbound: Leg
    outbound: Leg
    minutes: int
    between: list[Leg]

    @property
    def way(self) -> str:
        """Nothing for a unit that stays where it is."""
        if workshops := [leg.origin for leg in self.between if leg.kind == "visit"]:
            return f"visit to {workshops[0]}"
        return "empty run" if self.between else ""


@dataclass(frozen=True)
class Lap:
    """Once round a rotation. A fleet's lines are numbered on through its rotations, from `first_line` in this one."""

    rotation: Rotation
    legs: list[Leg]
    period: int
    first_line: int

    @property
    def minutes(self) -> int:
        return self.rotation.units * self.period

    def line(self, minute: int) -> int:
        """The line on which a time of the lap falls. Its last legs may fall on its first line again."""
        return self.first_line + minute // self.period % self.rotation.units

    def successions(self) -> Iterator[tuple[Leg, Leg, int]]:
        """Each leg, the next one round the rotation, and when that starts."""
        for before, after in zip(self.legs, self.legs[1:], strict=False):
            yield before, after, after.start
        yield self.legs[-1], self.legs[0], self.legs[0].start + self.minutes

    def onward(self) -> Iterator[Onward]:
        legs = self.legs
        trips = [at for at, leg in enumerate(legs) if leg.kind == "service"]
        for at, following in zip(trips, trips[1:] + trips[:1], strict=True):
            between = legs[at + 1 : following] if at < following else legs[at + 1 :] + legs[:following]
            minutes = legs[following].start + self.minutes * (following <= at) - legs[at].end
            yield Onward(legs[at], legs[following], minutes, between)


def laps_of(scenario: Scenario, roster: Roster) -> list[Lap]:
    """A rotation that the roster does not list closes as soon as its last stand has had the turn time."""
    grouped = defaultdict(list)
    for leg in roster.legs:
        grouped[leg.fleet, leg.rotation].append(leg)
    listed = {(rotation.fleet, rotation.rotation): rotation for rotation in roster.rotations}
    laps, lines = [], Counter[str]()
    for key in sorted(grouped):
        legs = sorted(grouped[key], key=lambda leg: leg.seq)
        least = legs[-1].end + scenario.turn(legs[-1].destination) - legs[0].start
        rotation = listed.get(key) or Rotation(*key, max(1, -(-least // scenario.period)))
        laps.append(Lap(rotation, legs, scenario.period, lines[rotation.fleet] + 1))
        lines[rotation.fleet] += rotation.units
    return laps
