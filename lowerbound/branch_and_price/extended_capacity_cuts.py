"""Extended capacity cuts: what rounds carry out of a group, less what they carry in, is its milk.

The master alone would take fractions of rounds whose loads add up to that only on average. These
are Gomory's cuts of that equation (Uchoa, Fukasawa, Lysgaard, Pessoa, Poggi and Andrade, 2008).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rmtp.lowerbound.branch_and_price.pool import Solution
from rmtp.lowerbound.branch_and_price.rows import CARRIED, Row
from rmtp.lowerbound.branch_and_price.split_cuts import gomory_shares
from rmtp.lowerbound.pricing.borders import Border, Drives, drives_of
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import PLANT, Floats, Ints

Groups = NDArray[np.bool_]
"""By group and node: whether it is inside."""

_LARGEST_GROUP, _GROUPS_PER_FARM = 25, 3
_LEAST_VIOLATION = 0.1
_ALIKE, _MOST_ALIKE = 0.6, 3
"""Groups that share so much of their farms give much the same cut, so only so many are taken."""


def extended_capacity_cuts(day: RelaxedDay, solution: Solution, most: int) -> list[Row]:
    """Of groups that the solution ties together, those with the best cuts, best first."""
    drives = drives_of(column for column, _ in solution.used)
    flow = np.array([amount for _, amount in solution.used])[drives.column]
    groups = _grow_groups(day.nodes, drives, flow)
    units, depths = _best_units(day, groups @ day.need, _crossings(groups, drives, flow))
    chosen: list[int] = []
    for number in np.argsort(-depths)[: np.count_nonzero(depths)]:
        group, others = groups[number], groups[chosen]
        shared = (others & group).sum(axis=1) / (others | group).sum(axis=1)
        if np.count_nonzero(shared > _ALIKE) < _MOST_ALIKE:
            chosen.append(number)
        if len(chosen) == most:
            break
    return [
        extended_capacity_cut(day, np.flatnonzero(groups[k]).tolist(), int(units[k]))
        for k in chosen
    ]


def extended_capacity_cut(day: RelaxedDay, nodes: list[int], unit: int) -> Row:
    milk, loads = int(day.need[nodes].sum()), np.arange(day.largest_load + 1)
    shares = gomory_shares(loads, milk, unit), gomory_shares(-loads, milk, unit)
    border = Border(np.isin(np.arange(day.nodes), nodes), *shares)
    return Row((CARRIED, unit, *nodes), np.empty(0, int), np.empty(0), lower=1, border=border)


def _grow_groups(nodes: int, drives: Drives, flow: Floats) -> Groups:
    """From each farm, keep adding the one with the most traffic; and again, with some noise."""
    traffic = np.zeros((nodes, nodes))
    np.add.at(traffic, (drives.origin, drives.node), flow)
    traffic += traffic.T
    inside = np.tile(np.eye(nodes, dtype=bool)[1:], (_GROUPS_PER_FARM, 1))
    spread = np.repeat(np.arange(_GROUPS_PER_FARM), nodes - 1)[:, None]
    noise = 1 + spread * np.random.default_rng(len(flow)).random(inside.shape)
    grown = [inside[:0]]
    for _ in range(min(_LARGEST_GROUP, nodes - 2)):
        pull = inside @ traffic * noise * ~inside
        pull[:, PLANT] = 0
        is_tied = pull.any(axis=1)
        inside[is_tied, pull.argmax(axis=1)[is_tied]] = True
        grown.append(inside[is_tied])
    groups = np.concatenate(grown)
    return groups[list({group.tobytes(): k for k, group in enumerate(groups)}.values())]


def _crossings(groups: Groups, drives: Drives, flow: Floats) -> sparse.coo_array:
    """By group and twice the load: the flow that leaves it. At one more: the flow that enters."""
    from_inside, to_inside = groups[:, drives.origin], groups[:, drives.node]
    group, drive = np.nonzero(from_inside != to_inside)
    places = group, 2 * drives.load[drive] + to_inside[group, drive]
    shape = len(groups), 2 * drives.load.max(initial=0) + 2
    return sparse.csr_array((flow[drive], places), shape).tocoo()


def _best_units(day: RelaxedDay, milk: Ints, crossings: sparse.coo_array) -> tuple[Ints, Floats]:
    """By group: a unit, and how deep its cut is. Only units that divide a truck's room help."""
    rooms = np.concatenate([truck.room[1:] for truck in day.types])
    loads = np.arange(crossings.shape[1] // 2)
    carried_out = np.column_stack([loads, -loads]).ravel()
    units, depths = np.zeros_like(milk), np.zeros(len(milk))
    for unit in (u for u in range(2, day.largest_load + 1) if not (rooms % u).all()):
        shares = np.ones((unit, len(carried_out)))
        shares[1:] = gomory_shares(carried_out, np.arange(1, unit)[:, None], unit)
        rest = milk % unit
        counted = crossings.data * shares[rest[crossings.row], crossings.col]
        violation = 1 - np.bincount(crossings.row, counted, len(milk))
        # Where the rest is near none or a whole unit, loads that hardly differ escape the cut.
        depth = violation * (violation > _LEAST_VIOLATION) * np.sqrt(rest * (unit - rest) / unit)
        units[depth > depths], depths = unit, np.maximum(depths, depth)
    return units, depths
