"""From who is on a siding when, to the rows of `station`."""

from collections.abc import Iterator, Sequence

from data.budget import Budget
from data.model.cycle import Leg, Stay
from data.model.scenario import PLATFORM, SIDING, Scenario, Station
from data.rules.stands import Stand
from data.rules.track_numbers import number_tracks
from station.bottlenecks import Bottleneck, Chain, Choice, Shunting
from station.load import StationLoad

Spell = tuple[str, int, int]


def stays_of(
    scenario: Scenario,
    station: Station,
    trains: Sequence[Sequence[Stand[Leg]]],
    load: StationLoad,
    problem: Shunting,
    choice: Choice,
    budget: Budget,
) -> Iterator[Stay]:
    """Each of the `trains` has a stand for each of its units, and they all get the same stays."""
    spells: list[list[Spell]] = [[(PLATFORM, stand.start, stand.end)] for stand, *_ in trains]
    for chain, on_siding in zip(problem.chains, choice, strict=True):
        spells[chain.stand] = list(_spells(load, problem.bottlenecks, chain, on_siding))
    for area, tracks in (PLATFORM, station.platforms), (SIDING, station.sidings):
        rows = [(train, *s[1:]) for train, own in zip(trains, spells, strict=True) for s in own if s[0] == area]
        closures = [c for c in scenario.closures_at(station.id) if c.area == area and tracks is not None]
        numbers = number_tracks(
            [(start, end) for _, start, end in rows],
            # Twice the peak is always enough to number arcs of a circle.
            2 * int(load.units.max()) if tracks is None else tracks,
            period=scenario.period,
            budget=budget.share(0.5),
            closures=closures,
        )
        for (train, start, end), track in zip(rows, numbers, strict=True):
            for leg, shift in ((stand.before, stand.start - train[0].start) for stand in train):
                yield Stay(
                    station.id, leg.fleet, leg.seq, area, None if tracks == 0 else track, start + shift, end + shift
                )


def _spells(
    load: StationLoad, bottlenecks: Sequence[Bottleneck], chain: Chain, on_siding: Sequence[bool]
) -> Iterator[Spell]:
    """A unit leaves for the siding as early as it may, and comes back as late."""
    (since, end), (free_from, free_until) = load.whole[chain.stand].tolist(), load.middles[chain.stand].tolist()
    aside = on_siding[0] and not chain.starts_on_platform
    for index, lap, wanted in zip(chain.bottlenecks, chain.laps, on_siding, strict=True):
        if wanted != aside:
            moment = free_from if wanted else bottlenecks[index].start + lap * load.period
            yield SIDING if aside else PLATFORM, since, moment
            since, aside = moment, wanted
        free_from = bottlenecks[index].end + lap * load.period
    if aside and chain.ends_on_platform:
        yield SIDING, since, free_until
        since, aside = free_until, False
    yield SIDING if aside else PLATFORM, since, end
