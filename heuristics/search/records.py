"""The named records that compiled code works on.

A `Problem` is the day and a `State` is a plan in the making. Each is one NumPy record with its
tables inside, so a call passes one pointer. The tables have a fixed size, far more than most days
use, so that one compilation serves all days; memory that is never touched costs nothing.
"""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

Problem: TypeAlias = Any
State: TypeAlias = Any
Record: TypeAlias = Any

NONE = 0
"""Ends a list of visits or rounds. Visit 0 is at the plant, so a route needs no special ends."""

BASE_SIZE = 1024
MAX_COMPARTMENTS = 62
"""A set of compartments is the bits of one integer."""
NEIGHBOURS = 32
SHORTCUTS = 3
MAX_MOVES = 32

# Legs of a round that take the direct road even where an empty stop would be shorter.
FIRST_LEG, INNER_LEGS, LAST_LEG = 1, 2, 4
ALL_LEGS = FIRST_LEG | INNER_LEGS | LAST_LEG


def _record(**fields: Any) -> np.dtype:
    return np.dtype((np.record, np.dtype(list(fields.items()), align=True)))


WINDOW = _record(start=float, end=float)

KIND = _record(trucks=int, first_truck=int, max_rounds=int, first_rig=int, end_rig=int)
"""Trucks that are alike. `max_rounds` is for all of them together."""

RIG = _record(
    kind=int,
    compartments=int,
    first_size=int,  # Where its compartments start in `Problem.sizes`, largest first.
    capacity=float,
    cost_per_km=float,
    cleaning_cost=float,
    max_farms=int,
    free_farms=int,  # So many farms can share all its compartments as one hold.
    even=bool,  # Its compartments are all of one size.
)
"""A kind of truck, and the compartments of it that a round uses."""

VISIT = _record(
    farm=int,
    round_id=int,
    before=int,
    after=int,
    sibling=int,  # The next visit to the same farm.
    amount=float,
    hold=int,  # The compartments that its milk may go to, as bits.
    hold_capacity=float,
)

ROUND = _record(
    first=int,
    last=int,
    stops=int,
    shift=int,
    next=int,  # The next round of its shift.
    rig=int,
    load=float,
    limit=float,  # The most that its rig and the clock let it load.
    km=float,
    first_km=float,
    last_km=float,
    unpacked=float,  # Milk that fits its holds but not their unequal compartments.
    direct_legs=int,
    queue_jump=int,  # It takes the truck so many places behind the one that was free first.
    any_window=bool,  # It may use a window before its shift's.
    divided=bool,  # It has more than one hold, or a stop with none.
    changed=bool,
    is_open=bool,
)

SHIFT = _record(first=int, volume=float, window=int)
"""Its rounds wait for `window` at the least."""

FARM = _record(first=int, left=float)

TOTALS = _record(
    visits=int,  # Rows in use or once used, as are the next two.
    rounds=int,
    shifts=int,
    free_visit=int,
    travel=float,
    cleaning=float,
    waiting=float,
    cost=float,
    milk_left=float,
    farms_left=int,
    unpacked=float,
    minutes_late=float,
    trucks_short=int,
)

# What follows is working space, which is not copied with a plan.

STYLE = _record(
    order=int,
    split_fee=float,
    trip_share=float,
    foresight=float,
    noise=float,
    direct_legs=int,
    swaps_trucks=bool,
    is_first_plan=bool,
    looks_everywhere=bool,
    shrinks_rigs=bool,  # Before it starts. Otherwise they stay, as room that is paid for.
    keeps_empty_stops=bool,
    must_improve=bool,
    saves_waiting=bool,  # The move is meant to trade travel for waiting.
)
"""The habits of one repair, drawn afresh each time so that no greedy rule is always followed."""

OFFER = _record(score=float, farm=int, round_id=int, shift=int, rig=int, after=int, amount=float)
"""A place for some of a farm's milk. With no round, it is a new round in `shift`."""

STOP = _record(
    farm=int,
    need=float,
    round_id=int,
    visit=int,  # The round's visit to the farm, if it has one.
    after=int,
    km=float,
    stops=int,
    room=float,  # What the tank and the clock allow.
    noise=float,
)
"""A stop that is being weighed, and what its round would be with it."""

FARM_NOTE = _record(
    seen=int, on_route=int, gains=int, loses=int, width=float, pending=bool, priority=float
)
ROUND_NOTE = _record(
    seen=int, done=int, asked=int, relief=float, truck=int, window=int, latest_back=float
)
SHIFT_NOTE = _record(seen=int, relief=float)
PARCEL = _record(amount=float, visit=int, trial=int, hold=int, hold_capacity=float)
HOLD = _record(compartments=int, capacity=float, room=float, places=int)
POURING = _record(visit=int, compartment=int, amount=float)
TRUCK = _record(free=float, rounds=int)
QUEUE = _record(head=int, length=int)

PRICES = _record(milk=float, farm=float, minute=float, truck=float)
"""What the search charges for milk left behind, lateness and a truck that is not there."""


@cache
def problem_type(size: int, nodes: int) -> np.dtype:
    return _record(
        nodes=int,
        kind_count=int,
        rig_count=int,
        window_count=int,
        neighbour_count=int,
        mixing_limit=int,
        rounds_per_truck=int,
        minutes_per_km=float,
        loading_minutes=float,
        unloading_minutes=float,
        processing_minutes=float,
        compartment_cleaning_minutes=float,
        tank_cleaning_minutes=float,
        max_round_minutes=float,
        longest_window=float,
        opens=float,
        tank_capacity=float,
        shift_cost=float,
        waiting_cost_per_minute=float,
        dust=float,  # Less milk than this is rounding error.
        total_supply=float,
        small_load=float,
        large_load=float,
        unit_cleaning_cost=float,  # The least that compartments cost for one unit of milk.
        compartment_cost=float,  # The dearest compartment.
        cost_per_km=float,  # The cheapest truck's.
        step_cost=float,  # The size of a typical small change in cost.
        has_shortcuts=bool,
        supply=(float, size),
        windows=(WINDOW, size),
        kinds=(KIND, size),
        rigs=(RIG, 8 * size),
        sizes=(float, 64 * size),
        neighbours=(int, size * NEIGHBOURS),
        km=(float, nodes * nodes),
        short_km=(float, nodes * nodes),  # By way of the best empty stop, if one helps.
        shortcuts=(int, nodes * nodes * SHORTCUTS),
    )


@cache
def state_type(size: int) -> np.dtype:
    return _record(
        totals=TOTALS,
        style=STYLE,
        offer=OFFER,
        stop=STOP,
        prices=PRICES,
        random_bits=int,
        valid_iterations=int,
        score_sum=float,
        stamp=int,  # Notes that carry an older stamp are stale, so none is ever wiped.
        pending_count=int,
        reached_count=int,
        path_length=int,
        pouring_count=int,
        visits=(VISIT, 16 * size),
        rounds=(ROUND, 4 * size),
        shifts=(SHIFT, 4 * size),
        farms=(FARM, size),
        rounds_of_kind=(int, size),
        farm_notes=(FARM_NOTE, size),
        round_notes=(ROUND_NOTE, 4 * size),
        shift_notes=(SHIFT_NOTE, 4 * size),
        pending=(int, size),
        reached=(int, size),
        round_queue=(int, 4 * size),
        path=(int, size),
        parcels=(PARCEL, size),
        holds=(HOLD, MAX_COMPARTMENTS),
        pourings=(POURING, size + MAX_COMPARTMENTS),
        trucks=(TRUCK, size),
        queues=(QUEUE, size),
        queued_trucks=(int, size),
        move_shares=(float, MAX_MOVES),
    )


def blank(record_type: np.dtype) -> Record:
    return np.zeros(1, record_type).view(np.recarray)[0]
