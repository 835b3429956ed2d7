"""The cheapest loads at one set of farms, for each total: freely, or in the blocks of a packing.

Each table is by load, and is made from smaller ones by trying every way to share that load.
"""

import math
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.pricing.completion import lower
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.numeric.subroutines import subroutine

MOST_STOPS = 6
NODE_BITS = 10
"""A set of farms is one number, which holds their nodes in order."""


class SetLoads(NamedTuple):
    """A subset has a bit for each of the `members`. Sets taken in order share many subsets."""

    need: Ints
    stop_cost: Floats
    """By node and amount."""
    members: Ints
    by_subset: Floats
    most: Ints
    """By subset: where its table ends."""
    made_for: Ints
    """By subset: the farms that its table was last made for."""
    by_blocks: Floats
    """For the first so many blocks of a packing."""
    most_in_blocks: Ints
    amounts: Ints
    """By node: the result of `share`."""


def new_set_loads(need: Ints, stop_cost: Floats, largest_load: int) -> SetLoads:
    subsets, blocks = 1 << MOST_STOPS, MOST_STOPS + 1
    return SetLoads(
        need=np.minimum(need, stop_cost.shape[1] - 1),
        stop_cost=stop_cost,
        members=np.zeros(MOST_STOPS, dtype=np.int64),
        by_subset=np.zeros((subsets, largest_load + 1)),
        most=np.zeros(subsets, dtype=np.int64),
        made_for=np.zeros(subsets, dtype=np.int64),
        by_blocks=np.zeros((blocks, blocks * (largest_load + 1))),
        most_in_blocks=np.zeros(blocks, dtype=np.int64),
        amounts=np.zeros_like(need),
    )


@subroutine
def choose_set(loads: SetLoads, farms: int, stops: int) -> None:
    for place in range(stops):
        loads.members[place] = farms >> NODE_BITS * (stops - 1 - place) & (1 << NODE_BITS) - 1
    tabulate(loads, (1 << stops) - 1)


@subroutine
def tabulate(loads: SetLoads, subset: int) -> None:
    """Add its farms one at a time. Each loads at least a step."""
    done, farms = 0, 0
    for place in range(MOST_STOPS):
        if subset >> place & 1:
            node, before = loads.members[place], done
            done, farms = done | 1 << place, farms << NODE_BITS | node
            if loads.made_for[done] != farms:
                loads.made_for[done] = farms
                _add_farm(loads, before, node, done)


@subroutine
def _add_farm(loads: SetLoads, before: int, node: int, after: int) -> None:
    old, new = loads.by_subset[before], loads.by_subset[after]
    loads.most[after] = most = min(loads.most[before] + loads.need[node], len(new) - 1)
    for load in range(most + 1):
        new[load] = math.inf
    for taken in range(1, loads.need[node] + 1):
        count = min(loads.most[before], most - taken) + 1
        lower(new[taken:], old[:count], loads.stop_cost[node, taken])


@subroutine
def pack(loads: SetLoads, subsets: Ints, rooms: Ints, least: int) -> int:
    """Fill `by_blocks` for loads from `least` up, and count the blocks; 0 if they hold less."""
    blocks = 0
    while blocks < len(subsets) and subsets[blocks]:
        milk = 0
        for place in range(MOST_STOPS):
            milk += (subsets[blocks] >> place & 1) * loads.need[loads.members[place]]
        loads.most_in_blocks[blocks + 1] = loads.most_in_blocks[blocks] + min(rooms[blocks], milk)
        blocks += 1
    spare = loads.most_in_blocks[blocks] - least
    if spare < 0:
        return 0
    for block in range(blocks):
        tabulate(loads, subsets[block])
        old, new = loads.by_blocks[block], loads.by_blocks[block + 1]
        most_before, most = loads.most_in_blocks[block], loads.most_in_blocks[block + 1]
        own = loads.by_subset[subsets[block], : most - most_before + 1]
        for load in range(most + 1):
            new[load] = math.inf
        for load in range(max(most_before - spare, 0), most_before + 1):
            too_little = max(most - spare - load, 0)
            lower(new[load + too_little :], own[too_little:], old[load])
    return blocks


@subroutine
def share(loads: SetLoads, subsets: Ints, blocks: int, load: int) -> None:
    """Set the `amounts` that gave this load its cost in the last `pack`."""
    for block in range(blocks - 1, -1, -1):
        subset, most_before = subsets[block], loads.most_in_blocks[block]
        own = loads.by_subset[subset, : loads.most_in_blocks[block + 1] - most_before + 1]
        left = _best_part(own, loads.by_blocks[block, : most_before + 1], load)
        load -= left
        for place in range(MOST_STOPS - 1, -1, -1):
            if subset >> place & 1:
                node, subset = loads.members[place], subset ^ 1 << place
                own = loads.stop_cost[node, : loads.need[node] + 1]
                others = loads.by_subset[subset, : loads.most[subset] + 1]
                loads.amounts[node] = _best_part(own, others, left)
                left -= loads.amounts[node]


@subroutine
def _best_part(own: Floats, others: Floats, total: int) -> int:
    best, least = 0, math.inf
    for part in range(max(total - len(others) + 1, 1), min(len(own), total + 1)):
        if own[part] + others[total - part] < least:
            best, least = part, own[part] + others[total - part]
    return best
