"""The search as a whole: cycles of cooling, each longer and with more chains than the last.

A short cycle gives a good plan early. In a long one, chains that fall behind give way to copies of
those ahead, since the rigs and windows that a chain settles on while hot decide how well it ends.
"""

import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from rmtp.heuristics.search.budget import Budget
from rmtp.heuristics.search.chain import Chain, copy_state
from rmtp.heuristics.search.convert import empty_state
from rmtp.heuristics.search.incumbent import Incumbent
from rmtp.heuristics.search.outcome import SearchOutcome, obstacles
from rmtp.heuristics.search.problem import build_problem
from rmtp.heuristics.search.records import State
from rmtp.heuristics.search.timing import is_valid
from rmtp.model.arrays import to_arrays
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.plan import Plan

# Temperatures, as shares of the cost of a typical small change.
_HOT, _WARM, _COLD, _FROZEN = 1.1, 0.15, 0.06, 0.001
_QUENCH = 0.04
"""The share of a cycle that is spent freezing its best plan."""
_GROWTH, _LONGEST_CYCLE = 5, 125
"""Each cycle's length over the one before, and the longest over the first."""
_MAX_CHAINS = 12
_SELECTIONS = 24
"""Times in a cycle that the worst chains are replaced."""
_MAX_BATCH = 3000
_CHAIN_LENGTH = 2


def search(
    day: Day,
    control: Control,
    *,
    seed: int,
    start: Plan | None = None,
    iterations: int | None = None,
    workers: int = 2,
) -> SearchOutcome:
    """Look for cheap plans until the deadline, or for `iterations` moves over all workers.

    `start` may break rules; if it keeps them, the result is no dearer. The same seed, start,
    iterations and workers give the same plan. With no limit of either kind, it stops by itself.
    """
    if workers < 1 or (iterations is not None and iterations < 1):
        raise InputError("the search needs at least one worker and one iteration")
    if iterations is None and control.deadline == math.inf:
        iterations = min(30 * _first_cycle(day), 10_000_000)
    with ThreadPoolExecutor(workers) as pool:
        return _Search(day, control, seed, Budget(control, iterations), pool, workers).run(start)


def _first_cycle(day: Day) -> int:
    """The iterations in which one chain cools to a good plan."""
    return 3000 + 60 * len(day.farms) ** 2


class _Search:
    def __init__(
        self, day: Day, control: Control, seed: int, budget: Budget, pool: Executor, workers: int
    ) -> None:
        arrays = to_arrays(day)
        self._problem = build_problem(arrays)
        self._incumbent = Incumbent(day, arrays, self._problem, control)
        self._best = empty_state(self._problem)
        self._obstacles = Counter[str]()
        self._random = np.random.default_rng(seed)
        self._first_cycle = _first_cycle(day)
        self._control, self._budget, self._pool, self._workers = control, budget, pool, workers

    def run(self, start: Plan | None) -> SearchOutcome:
        budget, incumbent = self._budget, self._incumbent
        origin = None if start is None else incumbent.start_from(start)
        chains = self._new_chains(self._workers, origin)
        chains[0].compile()
        if origin is not None:
            gauge = budget.gauge(self._first_cycle, share=0.2)
            self._cool(chains, gauge, _WARM, self._first_cycle)
        else:
            budget.expected()  # Starts the stopwatch, now that compiling is over.
            self._cool(chains, budget.gauge(2000, share=0.02), _HOT, 2000)
        length = self._first_cycle
        while not budget.is_over():
            self._cycle(length)
            length = min(_GROWTH * length, _LONGEST_CYCLE * self._first_cycle)
        incumbent.report(self._best)
        if incumbent.plan is not None:
            return SearchOutcome(incumbent.plan, incumbent.cost, budget.spent)
        hardest = tuple(rule for rule, _ in self._obstacles.most_common(4))
        return SearchOutcome(None, None, budget.spent, hardest)

    def _cycle(self, length: float) -> None:
        expected = self._budget.expected()
        is_last = expected < 4 * length
        gauge = self._budget.gauge(math.inf if is_last else length)
        length = expected if is_last else length
        count = min(length / (_CHAIN_LENGTH * self._first_cycle), _MAX_CHAINS)
        chains = self._new_chains(self._workers * max(1, int(count / self._workers)), None)
        if self._best.totals.cost < math.inf:
            # Small days gain from fresh starts; large ones have no time for them.
            for chain in chains if length < self._first_cycle else chains[1:2]:
                chain.take(self._best)
        # A chain that has too little time for its day does better from a cooler start.
        hot = _HOT * min(1.0, length / (2 * self._first_cycle)) ** 0.25
        self._cool(chains, gauge, max(hot, _WARM), length)

    def _new_chains(self, count: int, origin: State | None) -> list[Chain]:
        chains = [Chain(self._problem, random) for random in self._random.spawn(count)]
        for chain in chains if origin is not None else ():
            chain.take(origin)
        return chains

    def _cool(
        self, chains: list[Chain], gauge: Callable[[], float], hot: float, length: float
    ) -> None:
        batch = int(min(max(length / len(chains) / 60, 50), _MAX_BATCH))
        selections, quenched = 2, False
        while (progress := gauge()) < 1 and not self._budget.is_over():
            if progress < 1 - _QUENCH:
                heat = hot * (_COLD / hot) ** (progress / (1 - _QUENCH))
            else:
                heat = _COLD * (_FROZEN / _COLD) ** (1 - (1 - progress) / _QUENCH)
            self._step(chains, heat, batch)
            if progress * _SELECTIONS >= selections + 1:
                selections += 1
                _select(chains)
            if progress >= 1 - _QUENCH and not quenched:
                quenched = True
                _gather(chains)

    def _step(self, chains: list[Chain], heat: float, batch: int) -> None:
        """Run each chain for a batch, then trade plans with the caller."""
        share, extra = divmod(self._budget.allowed(batch * len(chains)), len(chains))

        def run(index: int) -> int:
            return chains[index].run(heat, share + (index < extra), self._control.deadline)

        each = map if self._workers == 1 else self._pool.map
        self._budget.spent += sum(each(run, range(len(chains))))
        leader = min(chains, key=lambda chain: chain.best_cost)
        if leader.best_cost < self._best.totals.cost:
            copy_state(self._problem, leader.best, self._best)
        if self._best.totals.cost == math.inf:
            self._obstacles += obstacles(self._problem, leader.state)
        if self._incumbent.is_due():
            self._incumbent.report(self._best)
        news = self._incumbent.news(self._best.totals.cost)
        if news is not None:
            max(chains, key=lambda chain: chain.mean_score).take(news)
            if news.totals.cost < self._best.totals.cost and is_valid(news):
                copy_state(self._problem, news, self._best)


def _select(chains: list[Chain]) -> None:
    """Replace the worst chains by copies of the best."""
    ranked = sorted(chains, key=lambda chain: chain.mean_score)
    for rank in range(min(len(ranked) // 2, 1 + len(ranked) // 8)):
        ranked[-1 - rank].take(ranked[rank].state)
    for chain in chains:
        chain.forget_scores()


def _gather(chains: list[Chain]) -> None:
    """Send half the chains to the best plan of the cycle."""
    leader = min(chains, key=lambda chain: chain.best_cost)
    if leader.best_cost < math.inf:
        for chain in chains[::2]:
            chain.take(leader.best)
