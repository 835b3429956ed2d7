"""Best-first branch and bound. The bound at any moment is the least over all leaves."""

import heapq
import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from rmtp.model.control import Control


@dataclass(eq=False)
class Node:
    """Some of the day's plans, none of which costs less than `bound`."""

    bound: float
    is_final: bool = field(default=False, kw_only=True)
    """Whether the method can raise this bound no further."""

    def __lt__(self, other: "Node") -> bool:
        return self.bound < other.bound


NodeType = TypeVar("NodeType", bound=Node)
Expansion = Generator[None, None, list[NodeType]]
"""Raises a node's bound in place, and yields wherever the search may pause.

It returns the nodes that take its place, which may include itself. Between them they must hold
each of its plans that the method has not otherwise accounted for.
"""


class Tree(Generic[NodeType]):
    def __init__(
        self,
        roots: list[NodeType],
        expand: Callable[[NodeType], Expansion[NodeType]],
        cutoff: Callable[[], float],
    ) -> None:
        """Every plan must belong to one of the roots. A bound of `cutoff()` is high enough."""
        self.leaves = sorted(roots)
        self._expand = expand
        self._cutoff = cutoff

    @property
    def bound(self) -> float:
        """Between expansions. It is infinite once no leaf is left."""
        return self.leaves[0].bound if self.leaves else math.inf

    def search(self, control: Control) -> Iterator[NodeType]:
        """Yield the weakest leaf after each step, until that leaf can be raised no further."""
        while self.bound < self._cutoff() and not (self.leaves[0].is_final or control.expired()):
            node = heapq.heappop(self.leaves)
            expansion = self._expand(node)
            try:
                while True:
                    next(expansion)
                    yield min([node, *self.leaves[:1]])
            except StopIteration as finished:
                for child in finished.value:
                    heapq.heappush(self.leaves, child)
            yield from self.leaves[:1]
