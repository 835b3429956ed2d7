"""The search as a whole: cycles of cooling, each longer than the last.

Two things win on different days. Where the mixing limit binds, the best plans are rare finds of
many short runs; elsewhere one slow cooling does better. So a cycle has both.
"""

import math
from collections import Counter
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from rmtp.heuristics.construction import construct
from rmtp.heuristics.search.budget import Budget
from rmtp.heuristics.search.chain import Chain
from rmtp.heuristics.search.convert import from_plan
from rmtp.heuristics.search.edits import copy_plan
from rmtp.heuristics.search.evaluation import is_valid
from rmtp.heuristics.search.outcome import SearchOutcome, obstacles
from rmtp.heuristics.search.problem import build_familiar_problem, build_problem
from rmtp.heuristics.search.reporting import Reporter
from rmtp.heuristics.search.state import State
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.familiarity import Familiarity
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.optional_rules import DAIRY_RULES, decline_uncovered
from rmtp.model.plan import Plan

# Temperatures, as shares of the cost of a typical small change.
_HOT, _WARM, _MILD, _COLD, _FROZEN = 1.1, 0.45, 0.15, 0.06, 0.001
_QUENCH = 0.06
"""The share of a cooling that is spent freezing each chain's best plan."""
_STEPS, _MAX_BATCH = 30, 3000
"""The fewest steps in a cooling, and the most iterations of a chain in one step."""
_SELECTIONS = 24

# Cycles, in short runs.
_FIRST_CYCLE, _LONGEST_CYCLE, _GROWTH = 4, 500, 8
_SHORT_RUNS, _REHEATS, _SLOW_RUN = 0.25, 0.2, 0.4
"""Shares of a cycle. The rest goes to reheating the best plan."""
_MAX_SHORT_RUNS = 24
_FAMILIAR_REHEATS = 24
_LARGE_DAY = 200
"""With more farms there is time for one cooling, so it pays to start from a well-timed plan."""


def search(
    day: Day,
    control: Control,
    *,
    seed: int,
    start: Plan | None = None,
    iterations: int | None = None,
    workers: int = 2,
    familiarity: Familiarity | None = None,
) -> SearchOutcome:
    """Look for cheap plans until the deadline, or for `iterations` moves over all workers.

    `start` may break rules; if it keeps them, the result is no dearer. The same seed, start,
    iterations and workers give the same plan. With no limit of either kind, it stops by itself.
    """
    if workers < 1 or (iterations is not None and iterations < 1):
        raise InputError("the search needs at least one worker and one iteration")
    if iterations is None and control.deadline == math.inf:
        iterations = min(50 * _short_run(day), 10_000_000)
    if start is None and len(day.farms) > _LARGE_DAY:
        start = construct(day, control, seed, attempts=1)
        if start is not None:
            control.on_plan(start)
    with ThreadPoolExecutor(workers) as pool:
        budget = Budget(control, iterations)
        return _Search(day, control, seed, budget, pool, workers, familiarity).run(start)


def _short_run(day: Day) -> int:
    """The iterations in which one chain cools to a fair plan."""
    return 3000 + 15 * len(day.farms) ** 2


class _Search:
    def __init__(
        self,
        day: Day,
        control: Control,
        seed: int,
        budget: Budget,
        pool: Executor,
        workers: int,
        familiarity: Familiarity | None = None,
    ) -> None:
        decline_uncovered(day, "The search", DAIRY_RULES)
        self._day = day
        self._problem = (
            build_familiar_problem(day, familiarity)
            if familiarity
            else build_problem(to_arrays(day))
        )
        self._reporter = Reporter(day, self._problem, control, familiarity)
        self._keeper = Chain(self._problem, np.random.default_rng(seed))
        self._best = self._keeper.best
        self._next_sweep = 0
        self._obstacles = Counter[str]()
        self._random = np.random.default_rng(seed)
        self._short_run = _short_run(day)
        self._budget, self._pool, self._workers = budget, pool, workers

    def run(self, start: Plan | None) -> SearchOutcome:
        budget, incumbent = self._budget, self._reporter.incumbent
        origin = None
        if start is not None:
            incumbent.take_plan(start)
            origin = from_plan(self._day, self._problem, start)
        chains = self._new_chains(self._workers, origin)
        chains[0].compile()
        budget.expected()  # Starts the stopwatch, now that compiling is over.
        if origin is None:
            self._cool(chains, _WARM, 3000, share=0.02)
        else:
            self._cool(chains, _MILD, self._short_run, share=0.15)
        budget.hold_back(2 * self._reporter.seconds)
        length = _FIRST_CYCLE * self._short_run
        if self._problem.move_price:
            self._stay_near(origin)
        while not (budget.is_over() or self._problem.move_price):
            expected = budget.expected()
            if expected < 2 * _FIRST_CYCLE * self._short_run:
                self._single_cooling(expected)
            else:
                self._cycle(expected if expected < 5 * length else length, expected)
            length = min(_GROWTH * length, _LONGEST_CYCLE * self._short_run)
        self._sweep()
        self._reporter.report(self._best)
        if incumbent.plan is not None:
            return SearchOutcome(incumbent.plan, incumbent.cost, budget.spent)
        hardest = tuple(rule for rule, _ in self._obstacles.most_common(4))
        return SearchOutcome(None, None, budget.spent, hardest)

    def _stay_near(self, origin: State | None) -> None:
        """With a price on moves, a fresh start is of no use. Reheat the start and the best plan."""
        for reheat in range(_FAMILIAR_REHEATS):
            if not self._budget.is_over():
                source = origin if reheat % 4 == 1 else self._best_state() or origin
                chains = self._new_chains(self._workers, source)
                self._cool(chains, _HOT if reheat % 2 else _WARM, 2 * self._short_run, share=0.4)

    def _cycle(self, length: float, expected: float) -> None:
        """Spend `length` of the `expected` iterations."""

        def cool(chains: list[Chain], hot: float, part: float) -> None:
            nonlocal expected
            self._cool(chains, hot, part * length, share=min(1.0, part * length / expected))
            expected -= part * length

        short_runs = min(_SHORT_RUNS * length / self._short_run, _MAX_SHORT_RUNS)
        chains = self._new_chains(self._shared_evenly(short_runs), None)
        for chain in chains:
            chain.vary()
        cool(chains, _HOT, _SHORT_RUNS)
        chains.sort(key=lambda chain: chain.best_merit)
        cool(chains[: self._shared_evenly(short_runs / 4)], _WARM, _REHEATS)
        cool(self._new_chains(self._workers, None), _HOT, _SLOW_RUN)
        rest = 1 - _SHORT_RUNS - _REHEATS - _SLOW_RUN
        cool(self._new_chains(self._workers, self._best_state()), 0.75 * _WARM, rest)

    def _single_cooling(self, length: float) -> None:
        """Spend all that is left on the best plan. The less there is, the cooler it must start."""
        hot = max(_MILD, 0.8 * _HOT * (length / (2 * _FIRST_CYCLE * self._short_run)) ** 0.2)
        chains = self._new_chains(self._workers, self._best_state())
        self._cool(chains, hot, length, share=1.0, selects=True)

    def _best_state(self) -> State | None:
        return self._best if self._best.totals.cost < math.inf else None

    def _shared_evenly(self, chains: float) -> int:
        """About so many chains, and the same number for each worker."""
        return self._workers * max(1, round(chains / self._workers))

    def _new_chains(self, count: int, origin: State | None) -> list[Chain]:
        chains = [Chain(self._problem, random) for random in self._random.spawn(count)]
        if origin is not None:
            for chain in chains:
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
        leader = min(chains, key=lambda chain: chain.best_merit)
        if leader.best_merit < self._keeper.best_merit:
            copy_plan(leader.best, self._best)
            if self._budget.spent >= self._next_sweep:
                self._sweep()
        if self._best.totals.cost == math.inf:
            self._obstacles += obstacles(self._problem, leader.state)
        if self._reporter.is_due():
            self._reporter.report(self._best)
        news = self._reporter.news(self._best.totals.cost)
        if news is not None:
            max(chains, key=lambda chain: chain.mean_score).take(news)
            if news.totals.cost < self._best.totals.cost and is_valid(news):
                copy_plan(news, self._best)

    def _sweep(self) -> None:
        """Rid the best plan of needless stops, in a small share of the iterations."""
        if self._best.totals.cost < math.inf:
            self._keeper.drop_needless_stops()
            self._next_sweep = self._budget.spent + 50 * self._best.totals.visits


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
