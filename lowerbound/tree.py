"""Best-first branch and bound. The bound at any moment is the least over all leaves."""

import heapq
import math
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from copy import copy
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from rmtp.model.control import Control

_MOST_THREADS = 64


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
Expander = Callable[[NodeType], Expansion[NodeType]]


class Tree(Generic[NodeType]):
    def __init__(
        self,
        roots: list[NodeType],
        expand: Expander[NodeType],
        cutoff: Callable[[], float],
        further: Iterable[Expander[NodeType]] = (),
    ) -> None:
        """Every plan must belong to one of the roots. A bound of `cutoff()` is high enough.

        Each `further` expander takes a leaf at the same time, in a thread. It is asked for only
        when there is a leaf for it.
        """
        self.leaves = sorted(roots)
        self._idle, self._further = [expand], iter(further)
        self._cutoff = cutoff

    @property
    def bound(self) -> float:
        """Between expansions. It is infinite once no leaf is left."""
        return self.leaves[0].bound if self.leaves else math.inf

    def search(self, control: Control) -> Iterator[NodeType]:
        """Yield the weakest leaf after each step, until that leaf can be raised no further."""
        works: list[_Work[NodeType]] = []
        with ThreadPoolExecutor(_MOST_THREADS) as threads:
            while works := [*works, *self._new_works(control)]:
                work = _next_to_pause(works, threads)
                if work.children is not None:
                    works.remove(work)
                    self._idle.append(work.expand)
                    for child in work.children:
                        heapq.heappush(self.leaves, child)
                # A thread could raise a node past the others before the caller has read it.
                if weakest := [*(copy(work.node) for work in works), *self.leaves[:1]]:
                    yield min(weakest)

    def _new_works(self, control: Control) -> Iterator["_Work[NodeType]"]:
        while self.bound < self._cutoff() and not (self.leaves[0].is_final or control.expired()):
            if not (expand := self._idle.pop() if self._idle else next(self._further, None)):
                return
            yield _Work(heapq.heappop(self.leaves), expand)


class _Work(Generic[NodeType]):
    """A node that is being expanded. It counts as a leaf until its children take its place."""

    def __init__(self, node: NodeType, expand: Expander[NodeType]) -> None:
        self.node, self.expand = node, expand
        self.children: list[NodeType] | None = None
        self.running: Future[None] | None = None
        self._expansion = expand(node)

    def step(self) -> None:
        try:
            next(self._expansion)
        except StopIteration as finished:
            self.children = finished.value


def _next_to_pause(works: list[_Work[NodeType]], threads: Executor) -> _Work[NodeType]:
    """Set every work going for one step, and wait for the first of them."""
    if len(works) == 1 and not works[0].running:
        works[0].step()
        return works[0]
    for work in works:
        work.running = work.running or threads.submit(work.step)
    by_step = {work.running: work for work in works if work.running}
    step = next(as_completed(by_step))
    step.result()  # It raises what the step did.
    by_step[step].running = None
    return by_step[step]
