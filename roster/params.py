"""The settings of the roster's search. docs/benchmarks/roster.md shows what each heuristic wins."""

import math
from dataclasses import dataclass, field

from data.budget import Budget


@dataclass(frozen=True)
class FlowParams:
    """The flow. None of these can make a bound wrong, only weaker or slower."""

    # A network has a pair of a trip and a station for each empty run: at most so many, or so many for each second.
    most_pairs: float = 8e6
    pairs_a_second: float = 4e5
    least_nearest: int = 12
    # Visits that take no counted track start on a grid: of a minute for so many trips, up to so many minutes.
    trips_a_minute: int = 4000
    coarsest_visits: int = 30
    # A side constraint's price is at first at most so many km. In each round that it is missed, that cap rises so.
    first_penalty: float = 10.0
    penalty_rise: float = 3.0
    # A later solve starts with each cap at this multiple of the highest price that a solution has had.
    penalty_margin: float = 1.2
    most_rounds: int = 150
    # A master with more variables drops those that it does not use.
    most_free_arcs: int = 10000
    # Solving ends once the bound is this near the value, as a share of the empty km: for a bound, and for a seed.
    bound_gap: float = 1e-5
    seed_gap: float = 1e-3
    # The same for a seed with long windows, whose last per cent takes the longest.
    window_gap: float = 0.02
    # A master that has begun gets so long, as the work before it would be wasted.
    least_master_seconds: float = 0.2
    # Where visits take counted tracks or are long windows, a seed's are made whole one by one.
    diving: bool = True
    # If rounding one up costs more km than these, rounding it down is tried too.
    whole_gap_km: float = 200.0
    # A counted area is checked so often in the length of a visit's longest step, but no closer than so many minutes.
    checks_per_step: int = 12
    finest_minutes: int = 10
    # The share of the time left for the bounds, and for each seed.
    bounding: float = 0.5
    seeding: float = 0.3
    # The share of the former for the long-run bound, which must leave time to choose the cycle's units.
    long_run: float = 0.5

    def nearest(self, trips: int, budget: Budget) -> int:
        """The stations that each arrival can be given empty runs to, in the time and the memory that there are."""
        seconds = math.inf if budget.repeatable else budget.left
        return max(self.least_nearest, int(min(self.most_pairs, seconds * self.pairs_a_second) / trips))


@dataclass(frozen=True)
class RematchingParams:
    """One step of re-matching. Shares are of the steps."""

    most_opened: int = 100
    # Costs are blurred by up to so many km, so that the assignment wanders among pairs that cost about the same.
    noise_km: float = 3.0
    # The share that open connections around one that breaks a limit or costs something, rather than around any.
    focused: float = 0.7
    # The share that open several connections between two visits, where visits are so few that there is little to open.
    inexact: float = 0.7
    # The share in which some visits give up their counted tracks, to move a little or to let others have them.
    release: float = 0.5
    # A very small fleet has few ways out of a dead end: every so many idle steps, it is reconnected at random.
    perturbed_trips: int = 12
    perturbation_every: int = 10
    # Polishing closes a tour after so many rounds, each of a step for each trip, up to a limit.
    polishing_rounds: int = 4
    polishing_steps: int = 150
    # Its noise, in irregular turns.
    polishing_noise: float = 0.5


@dataclass(frozen=True)
class RoutingParams:
    """Closing cycles into a tour, and improving it."""

    # The connections that one solve opens, and the new visits that it may choose at each.
    most_opened: int = 12
    candidates: int = 1
    # What a join may cost, in km. Each price is tried until so many solves in a row have joined nothing.
    prices: tuple[float, ...] = (0.1, 30, 200, 1000, 10_000)
    patience: int = 16
    # Or this many, with no roster yet and this share of the time gone.
    hurried_patience: int = 2
    hurry: float = 0.9
    # A fleet of so few trips has all of its connections opened. If its tour had a price, guided local search follows.
    whole_tour: int = 40
    whole_tour_patience: int = 2
    guidance: float = 3.0
    # A solve holds the interpreter, so it ends after so many dead ends.
    most_failures: int = 200
    # A descent, and a guided search, take about as long as so many steps of re-matching.
    steps_a_descent: int = 5
    steps_a_guided_search: int = 40
    # After a closing that sets no record, re-matching gets so many times its steps.
    rest: int = 4


@dataclass(frozen=True)
class PenaltyParams:
    """Penalties, in km, each as its least, first and greatest value."""

    # For running a whole limit too far, and for a minute of a missing track.
    overrun: tuple[float, float, float] = (3.0, 300.0, 1e9)
    overload: tuple[float, float, float] = (0.005, 0.05, 1e5)
    # Starting this low keeps a seed near the flow's optimum for longer: slower to a valid roster, but a better one.
    gentle_overrun: float = 20.0
    # From a seed, a missing track weighs so much at first, and each visit earns this share of the flow's price for one.
    seeds_overload: float = 1.0
    reward: float = 0.9
    # Once all limits have held, that reward falls by this share in each step.
    reward_fall: float = 0.01
    # The search pays so much for a regular turn, though a roster is never the better for having paid it.
    irregular_turn: float = 1.0
    # A penalty moves by `pace` / trips in a step, within these bounds.
    pace: float = 0.5
    rates: tuple[float, float] = (0.003, 0.05)
    # From a gentle start, penalties rise by this factor in a share of the time left, less some for closing.
    annealing: float = 150.0
    annealing_share: float = 0.75
    closing_seconds: float = 0.3
    # With no roster, that takes at most so long. With one, they rise by at least `slow_pace` / trips in a step.
    first_seconds_a_trip: float = 2.5e-4
    slow_pace: float = 1.0
    # While there is no valid roster, penalties rise faster as time runs out: at the end, by this factor.
    haste: float = 20.0
    # And from this share of the time on, long windows may be given up.
    letting_go: float = 0.6
    # The steps near the greatest penalty after which a unit is allowed: one for each trip, within these bounds.
    patience: tuple[int, int] = (30, 600)
    # A fleet is allowed no more units once it leaves so many unused.
    most_unused: int = 4


@dataclass(frozen=True)
class MultiStartParams:
    """Fresh starts from the flow, and the second process."""

    # For each start, the share of visits that its seed has beyond the fewest.
    surplus_visits: tuple[float, ...] = (0.06, 0.15, 0.0, 0.4, 0.0, 0.06)
    # A local search ends after so many steps without a gain, and so many more for each trip.
    idle_steps: int = 250
    idle_steps_a_trip: int = 10
    # Or, once it has had a valid roster, after this share of the time.
    idle_share: float = 0.25
    second_process: bool = True
    # With fewer trips or seconds, starting a second process costs more than it brings.
    second_process_trips: int = 150
    second_process_seconds: float = 1.5
    # About how long the flow takes, and the shares of the time left that it may take: for new seeds, and in the first
    # process to save a unit.
    flow_seconds_a_trip: float = 4e-4
    flow_shares: tuple[float, float] = (0.33, 0.1)
    # Turning the best roster into legs takes about so long.
    layout_seconds_a_trip: float = 1.5e-5
    # The last share of the time goes into a roster that is nicer to work.
    polishing: float = 0.1
    # Fleets that are searched apart get so many times their share of the time: with no roster, and above their bound.
    urgency: tuple[float, float] = (8, 4)


@dataclass(frozen=True)
class WindowParams:
    """Long windows for heavy work."""

    # The share of its limit that heavy work is expected to use.
    use: float = 0.92
    # The share of a reserve's time that can go into work for which the cycle has no window, if tracks are always free.
    reserve_use: float = 0.7
    # In crowded workshops, only this share of that is left.
    crowded_use: float = 0.04
    # No window that is missed there can be made up, so the most frequent level has this multiple of its windows.
    crowded_spare: float = 1.2
    # Work for less than this share of a reserve is left to one, though a unit more in the cycle would do as well.
    least_load: float = 0.1
    # Crowded workshops put the flow's optimum out of reach, so the cycle aims at this share more units.
    crowding: float = 0.025
    # While windows are missing, the share of re-matching steps that offer new ones.
    offered: float = 0.15


@dataclass(frozen=True)
class TrainParams:
    """Choosing the units of each train."""

    # The most trips for the integer programme: with one fleet for each service, and with a choice.
    most_trips: tuple[int, int] = (600, 3000)
    # A train that must stay whole goes on as one of so many next departures, or runs empty to one of so many stations.
    next_departures: int = 8
    coupling_places: int = 2
    # One that need not stay whole is not bound through a stand of more minutes, in which it could be maintained.
    longest_bond: int = 300
    # Bonds that close into a ring, or keep a unit for this share of a limit, are barred in up to so many solves.
    longest_task: float = 0.7
    most_solves: int = 12
    # The programme's empty runs, and any bond with a run, lead to so many nearest stations.
    near_stations: int = 4
    # These over the trips are the stations that a small programme has runs to, and its bonds with a run.
    most_runs: int = 3000
    runs_in_the_programme: int = 20_000
    runs_in_the_flow: int = 5000
    # In empty km: a unit of the cheapest fleet, a km in service, a bond, and a unit that needs no track of its own.
    unit_km: float = 1e4
    service_km: float = 0.01
    bond_km: float = 0.5
    whole_train_km: float = 100.0
    # The programme may exceed a cap at so many times the price, since it finds a first answer far sooner that way.
    beyond_cap: float = 3.0
    # The flow is solved so often. A unit that leaves a bond which it is pressed to join pays so many km.
    rounds: int = 12
    pressing_km: float = 3000.0
    # How near the best is near enough, from so many trips on.
    widest_gap: tuple[float, int] = (0.005, 800)
    # A step of the dive may cost so many km, and it aims to end in so many solves.
    dive_km: float = 300.0
    dive_solves: int = 350
    # Branching from there takes at most so many seconds, and so many more for each trip.
    branching_seconds: tuple[float, float] = (2.0, 0.015)
    # The share of the time for choosing. Of that, the most for the programme, and the least for the bound.
    choosing: float = 0.6
    programme: float = 0.85
    bounding: float = 0.3
    # Under a work limit, this over the trips is the nodes of a second.
    nodes_a_second: float = 5000

    def gap(self, trips: int) -> float:
        widest, many = self.widest_gap
        return widest * min(1, trips / many) ** 2


@dataclass(frozen=True)
class RosterParams:
    windows: WindowParams = field(default_factory=WindowParams)
    trains: TrainParams = field(default_factory=TrainParams)
    flow: FlowParams = field(default_factory=FlowParams)
    rematching: RematchingParams = field(default_factory=RematchingParams)
    routing: RoutingParams = field(default_factory=RoutingParams)
    penalties: PenaltyParams = field(default_factory=PenaltyParams)
    starts: MultiStartParams = field(default_factory=MultiStartParams)
