"""The ways in which a round's stops can share a truck's compartments.

Join each stop to the compartments that hold its milk. A connected *block* of j compartments has at
most jm such pairs, for a mixing limit of m. So it has at most j(m - 1) + 1 stops, and their milk
must fit those compartments. A *packing* divides a round's stops and compartments into blocks.
"""

from collections.abc import Iterator
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.relaxation.grid import steps_up
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay, TruckType
from rmtp.model.numeric.arrays import Ints

Block = tuple[int, int]
"""Its stops, as bits, and its room in steps."""


class Packings(NamedTuple):
    """Those of one type of truck and one number of stops."""

    first: Ints
    """The packings into c compartments are those from `first[c]` up to `first[c + 1]`."""
    stops: Ints
    """By packing and block, as bits. A packing with fewer blocks ends in zeros."""
    room: Ints


def list_packings(day: RelaxedDay, truck: TruckType, stops: int) -> Packings:
    arrays = day.arrays
    sizes = arrays.compartments[np.flatnonzero(arrays.truck_type == truck.number)[0]]
    largest_first = tuple(sorted(sizes[sizes > 0].tolist(), reverse=True))
    by_count = [
        sorted(set(_divide(day, tuple(range(stops)), largest_first[:count])))
        for count in range(len(truck.room))
    ]
    first = np.cumsum([0, *map(len, by_count)])
    blocks = np.zeros((first[-1], len(largest_first), 2), dtype=np.int64)
    for line, packing in zip(blocks, chain(*by_count), strict=True):
        line[: len(packing)] = packing
    return Packings(first, blocks[..., 0].copy(), np.minimum(blocks[..., 1], truck.room[-1]))


def _divide(
    day: RelaxedDay, stops: tuple[int, ...], sizes: tuple[float, ...]
) -> Iterator[tuple[Block, ...]]:
    """A block with a stop to spare can be merged with another at no loss, so it is not listed."""
    spare = day.arrays.mixing_limit - 1

    def block(inside: tuple[int, ...], room: float) -> Block:
        room = min(room, day.arrays.supply.sum())
        return sum(1 << stop for stop in inside), int(steps_up(room, day.step))

    if sizes and len(stops) <= len(sizes) * spare + 1:
        yield (block(stops, sum(sizes)),)
        return
    for count in range(1, len(sizes)):
        for taken in combinations(range(len(sizes)), count):
            left = tuple(size for k, size in enumerate(sizes) if k not in taken)
            for partners in combinations(stops[1:], count * spare):
                first = block((stops[0], *partners), sum(sizes[k] for k in taken))
                others = tuple(stop for stop in stops[1:] if stop not in partners)
                yield from ((first, *rest) for rest in _divide(day, others, left))
