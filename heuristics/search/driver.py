"""The search as a whole: seasons of cooling, each longer than the last.

Two things win on different days. Where the mixing limit binds, the best plans are rare finds of
many short runs; elsewhere one slow cooling does better. So a season has both.
"""

import math
from collections import Counter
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
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.optional_rules import decline_uncovered
from rmtp.model.plan import Plan

# Temperatures, as shares of the cost of a typical small change.
_HOT, _WARM, _MILD, _COLD, _FROZEN = 1.1, 0.45, 0.15, 0.06, 0.001
_QUENCH = 0.06
"""The share of a cooling that is spent freezing each chain's best plan."""
_STEPS, _MAX_BATCH = 30, 3000
"""The fewest steps in a cooling, and the most iterations of a chain in one step."""
_SELECTIONS = 24

# Seasons, in short runs.
_FIRST_SEASON, _LONGEST_SEASON, _GROWTH = 4, 500, 8
_SPRINTS, _FINALS, _SLOW_RUN = 0.25, 0.2, 0.4
"""Shares of a season. The rest goes to reheating the best plan."""
_MAX_SPRINTERS = 24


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
        iterations = min(50 * _short_run(day), 10_000_000)
    with ThreadPoolExecutor(workers) as pool:
        return _Search(day, control, seed, Budget(control, iterations), pool, workers).run(start)


def _short_run(day: Day) -> int:
    """The iterations in which one chain cools to a fair plan."""
    return 3000 + 15 * len(day.farms) ** 2


class _Search:
    def __init__(
        self, day: Day, control: Control, seed: int, budget: Budget, pool: Executor, workers: int
    ) -> None:
        decline_uncovered(day, "The search")
        arrays = to_arrays(day)
        self._problem = build_problem(arrays)
        self._incumbent = Incumbent(day, arrays, self._problem, control)
        self._best = empty_state(self._problem)
        self._obstacles = Counter[str]()
        self._random = np.random.default_rng(seed)
        self._short_run = _short_run(day)
        self._budget, self._pool, self._workers = budget, pool, workers

    def run(self, start: Plan | None) -> SearchOutcome:
        budget, incumbent = self._budget, self._incumbent
        origin = None if start is None else incumbent.start_from(start)
        chains = self._new_chains(self._workers, origin)
        chains[0].compile()
        budget.expected()  # Starts the stopwatch, now that compiling is over.
        if origin is None:
            self._cool(chains, _WARM, 3000, share=0.02)
        else:
            self._cool(chains, _MILD, self._short_run, share=0.15)
        budget.hold_back(2 * incumbent.report_seconds)
        length = _FIRST_SEASON * self._short_run
        while not budget.is_over():
            expected = budget.expected()
            if expected < 2 * _FIRST_SEASON * self._short_run:
                self._single_cooling(expected)
            else:
                self._season(expected if expected < 5 * length else length, expected)
            length = min(_GROWTH * length, _LONGEST_SEASON * self._short_run)
        incumbent.report(self._best)
        if incumbent.plan is not None:
            return SearchOutcome(incumbent.plan, incumbent.cost, budget.spent)
        hardest = tuple(rule for rule, _ in self._obstacles.most_common(4))
        return SearchOutcome(None, None, budget.spent, hardest)

    def _season(self, length: float, expected: float) -> None:
        """Spend `length` of the `expected` iterations."""

        def cool(chains: list[Chain], hot: float, part: float) -> None:
            nonlocal expected
            self._cool(chains, hot, part * length, share=min(1.0, part * length / expected))
            expected -= part * length

        sprinters = min(_SPRINTS * length / self._short_run, _MAX_SPRINTERS)
        chains = self._new_chains(self._whole_teams(sprinters), None)
        cool(chains, _HOT, _SPRINTS)
        chains.sort(key=lambda chain: chain.best_cost)
        cool(chains[: self._whole_teams(sprinters / 4)], _WARM, _FINALS)
        cool(self._new_chains(self._workers, None), _HOT, _SLOW_RUN)
        rest = 1 - _SPRINTS - _FINALS - _SLOW_RUN
        cool(self._new_chains(self._workers, self._best_state()), 0.75 * _WARM, rest)

    def _single_cooling(self, length: float) -> None:
        """Spend all that is left on the best plan. The less there is, the cooler it must start."""
        hot = max(_MILD, 0.8 * _HOT * (length / (2 * _FIRST_SEASON * self._short_run)) ** 0.2)
        chains = self._new_chains(self._workers, self._best_state())
        self._cool(chains, hot, length, share=1.0, selects=True)

    def _best_state(self) -> State | None:
        return self._best if self._best.totals.cost < math.inf else None

    def _whole_teams(self, chains: float) -> int:
        """About so many chains, and the same number for each worker."""
        return self._workers * max(1, round(chains / self._workers))

    def _new_chains(self, count: int, origin: State | None) -> list[Chain]:
        chains = [Chain(self._problem, random) for random in self._random.spawn(count)]
        for chain in chains if origin is not None else ():
            chain.take(origin)
        return chains

    def _cool(
        self, chains: list[Chain], hot: float, length: float, share: float, selects: bool = False
    ) -> None:
        """Cool the chains for `length` iterations in all, or a share of the budget if that is less.

        With the whole budget as its share it runs to the end, whatever `length` foresaw.
        """
        gauge = self._budget.gauge(math.inf if share > 0.999 else length, share)
        batch = int(min(max(length / len(chains) / _STEPS, 50), _MAX_BATCH))
        selections, quenched = 1, False
        while (progress := gauge()) < 1 and not self._budget.is_over():
            if selects and progress * _SELECTIONS >= selections:
                selections += 1
                _select(chains)
            if progress >= 1 - _QUENCH and not quenched:
                quenched = True
                for chain in chains:
                    chain.return_to_best()
            self._step(chains, _heat(hot, progress), batch)

    def _step(self, chains: list[Chain], heat: float, batch: int) -> None:
        """Run each chain for a batch, then trade plans with the caller."""
        share, extra = divmod(self._budget.allowed(batch * len(chains)), len(chains))

        def run(index: int) -> int:
            return chains[index].run(heat, share + (index < extra), self._budget.is_over)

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


def _heat(hot: float, progress: float) -> float:
    if progress < 1 - _QUENCH:
        return hot * (_COLD / hot) ** (progress / (1 - _QUENCH))
    return _COLD * (_FROZEN / _COLD) ** (1 - (1 - progress) / _QUENCH)


def _select(chains: list[Chain]) -> None:
    """Replace the worse half of the chains by copies of the best."""
    ranked = sorted(chains, key=lambda chain: chain.mean_score)
    for chain in ranked[(len(ranked) + 1) // 2 :]:
        chain.take(ranked[0].state)
    for chain in chains:
        chain.forget_scores()
