"""A plan in the making, and the working space of the moves that change it."""

import math
from typing import NamedTuple

import numpy as np

from rmtp.heuristics.search.problem import Problem
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.packing import Packer, new_packer
from rmtp.model.numeric.tables import Row, Table, single, table

NONE = 0
"""Ends a list of visits or rounds. Visit 0 is at the plant, so a route needs no special ends."""

# Legs of a round that take the direct road even where an empty stop would be shorter.
FIRST_LEG, INNER_LEGS, LAST_LEG = 1, 2, 4
ALL_LEGS = FIRST_LEG | INNER_LEGS | LAST_LEG


class Visit(Row):
    farm: int
    round_id: int
    before: int
    after: int
    sibling: int
    """The next visit to the same farm."""
    amount: float
    group: int
    """The compartments that its milk may go to, as bits."""
    group_capacity: float


class Round(Row):
    first: int
    last: int
    stops: int
    shift: int
    next: int
    """The next round of its shift."""
    config: int
    load: float
    limit: float
    """The most that its configuration and the clock let it load."""
    km: float
    busy: float
    """Minutes of driving and service."""
    first_node: int
    """With the shortcuts, as are the next two."""
    last_node: int
    path_stops: int
    unpacked: float
    """Milk that fits its groups but not their unequal compartments."""
    truck: int
    """As last evaluated, as are when the truck is `ready` and the minutes that it is `late`."""
    ready: float
    late: float
    direct_legs: int
    queue_jump: int
    """It takes the truck so many places behind the one that was free first."""
    any_window: bool
    """It may use a window before its shift's."""
    not_before: float
    """It passes over the choices of the farms' windows for which it must depart sooner."""
    is_grouped: bool
    """It has more than one group of compartments, or a stop with none."""
    changed: bool
    is_open: bool


class Shift(Row):
    first: int
    volume: float
    window: int
    """Its rounds wait for this one of the day's windows at the least."""
    start: float
    """As last evaluated."""


class FarmStock(Row):
    first: int
    visits: int
    left: float


class Fleet(Row):
    """The use of one type of truck."""

    rounds: int
    lined_up: int
    """So many trucks go out before any goes twice. Others are hired only if a round needs one."""


class Totals(Row):
    visits: int
    """Rows in use or once used, as are the next two."""
    rounds: int
    shifts: int
    free_visit: int
    routing: float
    """Travel and the rounds' fixed costs. Every edit keeps it up to date."""
    cleaning: float
    waiting: float
    hiring: float
    cost: float
    stops: int
    """One that is only a shortcut counts once, and any other twice."""
    moves: int
    """Pickups on an unfamiliar round, if those have a price."""
    milk_left: float
    farms_left: int
    unpacked: float
    minutes_late: float
    trucks_short: int
    patience: float
    """A truck is hired only to save more minutes of lateness than this times its fixed cost."""


class Strategy(Row):
    """The settings of one repair, drawn afresh so that no greedy rule is always followed."""

    order: int
    split_fee: float
    trip_share: float
    foresight: float
    noise: float
    hire_risk: float
    """The guessed chance that one more round of a type needs one more truck."""
    delay_price: float
    """For a minute by which a round would put its shift off."""
    packing_seed: int
    direct_legs: int
    barred_type: int
    """A type of truck that gets no more rounds, or -1."""
    swaps_trucks: bool
    is_first_plan: bool
    looks_everywhere: bool
    shrinks_first: bool
    """Otherwise spare compartments stay during the repair, as room that is paid for."""
    keeps_empty_stops: bool
    must_improve: bool
    retries_farms: bool
    """Whether it also tries to place the milk that earlier repairs left."""
    adds_stops: bool
    saves_waiting: bool
    """The move is meant to trade travel for waiting."""


class Insertion(Row):
    """A place for some of a farm's milk. With no round, it is a new round in `shift`."""

    score: float
    farm: int
    round_id: int
    shift: int
    config: int
    after: int
    amount: float


class Candidate(Row):
    """A stop that is being weighed, and what its round would be with it."""

    search: int
    """Counts the farms tried, so that no round is tried twice for one."""
    farm: int
    need: float
    later_room: float
    """What the farm's remaining visits could take after this one."""
    round_id: int
    visit: int
    """The round's visit to the farm, if it has one."""
    after: int
    km: float
    stops: int
    room: float
    """What the tank and the clock allow."""
    surcharge: float
    """Noise, and the price of any waiting or lateness that it adds."""


class Prices(Row):
    """What the search charges for milk left behind, lateness and a truck that is not there."""

    milk: float
    farm: float
    minute: float
    truck: float


class Counters(Row):
    random_bits: int
    valid_iterations: int
    score_sum: float
    stamp: int
    """Notes that carry an older stamp are stale, so none is ever wiped."""
    iteration: int
    pending: int
    reached: int
    next_to_drop: int


class FarmNote(Row):
    seen: int
    on_route: int
    gains: int
    loses: int
    width: float
    is_pending: bool
    priority: float
    placed_in: int
    """The last iteration whose repair placed it."""


class RoundNote(Row):
    seen: int
    done: int
    asked: int
    relief: float
    lent_id: int
    """The donor's round that it is a copy of, during a crossover."""
    trips: int
    """How many it has in `State.trips`. 0 if those are out of date."""
    taken: int
    """The one that the last evaluation gave it."""
    trip: int
    """The one that new stops are fitted to."""
    has_segments: bool
    """Its visits' rows of `State.heads` and `State.tails` are up to date."""
    is_touched: bool
    """It differs from the plan that a rejected move goes back to."""
    cap: float
    """Unless 0, the most that it may load until this iteration ends."""


class ShiftNote(Row):
    seen: int
    relief: float


class SavedSegment(Row):
    minutes: float
    earliest: float
    latest: float
    late: float
    window: int
    """For a trip: the day's window, and the `start` that gave its choice of the farms' windows."""
    start: float


class TruckUse(Row):
    ready: float
    rounds: int


class Queue(Row):
    """The trucks of one type that are back from a round, in a ring."""

    head: int
    length: int
    started: int


class State(NamedTuple):
    totals: Totals
    totals_table: Table[Totals]
    """Its one row is `totals`."""
    visits: Table[Visit]
    rounds: Table[Round]
    shifts: Table[Shift]
    farms: Table[FarmStock]
    fleets: Table[Fleet]
    # What follows is working space, which is not copied with a plan.
    strategy: Strategy
    insertion: Insertion
    candidate: Candidate
    prices: Prices
    counters: Counters
    packer: Packer
    farm_notes: Table[FarmNote]
    round_notes: Table[RoundNote]
    shift_notes: Table[ShiftNote]
    trips: Table[SavedSegment]
    heads: Table[SavedSegment]
    """By visit: its round's stops up to it."""
    tails: Table[SavedSegment]
    """By visit: its round's stops from it on."""
    trucks: Table[TruckUse]
    queues: Table[Queue]
    queued_trucks: Ints
    pending: Ints
    reached: Ints
    round_queue: Ints
    path: Ints
    amounts: Floats


def empty_state(problem: Problem) -> State:
    """A state with all the milk still at the farms. Its tables have room for any sensible plan."""
    day, types = problem.day, np.asarray(problem.truck_types)
    nodes, trucks = len(day.supply), len(day.access)
    full_loads = min(math.ceil(problem.total_supply / problem.small_load), 65_536)
    rounds = 32 + min(2 * trucks * day.max_rounds, max(4096, 4 * nodes, 2 * full_loads))
    visits = 16 * nodes + 4 * rounds + min(rounds * nodes, 16_384)
    totals_table = table(Totals, 1)
    state = State(
        totals=totals_table[0],
        totals_table=totals_table,
        visits=table(Visit, visits),
        rounds=table(Round, rounds),
        shifts=table(Shift, rounds),
        farms=table(FarmStock, nodes),
        fleets=table(Fleet, len(types)),
        strategy=single(Strategy),
        insertion=single(Insertion),
        candidate=single(Candidate),
        prices=single(Prices),
        counters=single(Counters),
        packer=new_packer(day.mixing_limit, problem.dust, nodes, day.compartments.shape[1]),
        farm_notes=table(FarmNote, nodes),
        round_notes=table(RoundNote, rounds),
        shift_notes=table(ShiftNote, rounds),
        trips=table(SavedSegment, rounds * len(day.windows) * problem.window_choices),
        heads=table(SavedSegment, visits if problem.has_farm_windows else 1),
        tails=table(SavedSegment, visits if problem.has_farm_windows else 1),
        trucks=table(TruckUse, trucks),
        queues=table(Queue, len(types)),
        queued_trucks=np.zeros(trucks, dtype=np.int64),
        pending=np.zeros(nodes, dtype=np.int64),
        reached=np.zeros(nodes, dtype=np.int64),
        round_queue=np.zeros(rounds, dtype=np.int64),
        path=np.zeros(nodes + 1, dtype=np.int64),
        amounts=np.zeros(nodes + 1),
    )
    totals = state.totals
    totals.visits = totals.rounds = state.counters.random_bits = 1
    totals.milk_left, totals.farms_left = problem.total_supply, int(np.count_nonzero(day.supply))
    totals.cost = state.heads[NONE].latest = state.tails[NONE].latest = math.inf
    state.strategy.barred_type = -1
    state.farms["left"] = day.supply
    state.fleets["lined_up"] = types["trucks"] * (types["hire_cost"] == 0)
    return state
