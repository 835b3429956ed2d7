"""The search as a whole: cycles, each longer than the last.

A cycle cools some plans from scratch, and then breeds them while the worst drop out. One slow
cooling would stay with the fleet, the shifts and the full rounds that it first froze into.
"""

import math
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from rmtp.heuristics.construction import construct
from rmtp.heuristics.search.budget import Budget
from rmtp.heuristics.search.chain import Chain
from rmtp.heuristics.search.convert import from_plan
from rmtp.heuristics.search.cooling import HOT, MILD, QUENCH, WARM, heat_at
from rmtp.heuristics.search.edits import copy_plan
from rmtp.heuristics.search.evaluation import is_valid
from rmtp.heuristics.search.outcome import SearchOutcome, obstacles
from rmtp.heuristics.search.population import Population
from rmtp.heuristics.search.problem import Problem, build_familiar_problem, build_problem
from rmtp.heuristics.search.reporting import Reporter
from rmtp.heuristics.search.state import State
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError
from rmtp.model.familiarity import Familiarity
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.optional_rules import DAIRY_RULES, decline_uncovered
from rmtp.model.plan import Plan

_STEPS, _MAX_BATCH = 30, 3000
"""The fewest steps in a cooling, and the most iterations of a chain in one step."""
_SELECTIONS = 24
_FIRST_COOLING = 30_000
"""It gives a plan early, and tells the speed."""

# Cycles, in short runs.
_FIRST_CYCLE, _LONGEST_CYCLE, _GROWTH = 4, 500, 8
_FOUNDING, _POLISH = 0.27, 0.03
"""Shares of a cycle, before and after the breeding."""
_MAX_MEMBERS = 40
_TRIAL_CHANCE, _TRIAL_HEATS = 0.25, (4.0, 16.0)
"""For a trial of another fleet. It must be hot, or the plan freezes before it is on time."""
_LEAST_CHILDREN = 12
"""With time for fewer, one cooling does better than a cycle."""
_FOUNDER_HEATS, _FOUNDER_RUNS = (0.7, 8.0), (0.7, 4.0)
"""The ranges of a founder's first heat, and of its iterations over those of a child."""
_FAMILIAR_REHEATS = 24
_LARGE_DAY = 200
"""With more farms there is time for one cooling, so it pays to start from a well-timed plan."""

_Work = Callable[[Chain, float, int, Callable[[], bool]], int]
"""What a chain does at a heat, for some iterations, unless it is stopped."""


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


def _child_run(day: Day) -> int:
    """The iterations in which a child is cooled."""
    return 1000 + 260 * len(day.farms)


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
        self._short_run, self._child_run = _short_run(day), _child_run(day)
        self._budget, self._pool, self._workers = budget, pool, workers

    def run(self, start: Plan | None) -> SearchOutcome:
        budget, incumbent = self._budget, self._reporter.incumbent
        origin = None
        if start is not None:
            incumbent.take_plan(start)
            origin = from_plan(self._day, self._problem, start)
        # The first plan must come soon, so it hires trucks freely.
        hasty = None if origin else self._problem._replace(has_tight_fleet=False)
        chains = self._new_chains(self._workers, origin, hasty)
        chains[0].compile()
        budget.expected()  # Starts the stopwatch, now that compiling is over.
        if origin is None:
            self._cool(chains, WARM, min(self._child_run, _FIRST_COOLING), share=0.05)
        else:
            self._cool(chains, MILD, self._short_run, share=0.15)
        budget.hold_back(2 * self._reporter.seconds)
        length = _FIRST_CYCLE * self._short_run
        if self._problem.move_price:
            self._stay_near(origin)
        while not (budget.is_over() or self._problem.move_price):
            expected = budget.expected()
            if expected < _LEAST_CHILDREN * self._child_run or len(self._day.farms) > _LARGE_DAY:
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
                self._cool(chains, HOT if reheat % 2 else WARM, 2 * self._short_run, share=0.4)

    def _cycle(self, length: float, expected: float) -> None:
        """Spend `length` of the `expected` iterations."""
        share = min(1.0, length / expected)
        progress = self._budget.gauge(math.inf if share > 0.999 else length, share)
        size = min(math.sqrt(length / self._child_run), _MAX_MEMBERS)
        population = Population(self._problem, self._random)
        chains = self._new_chains(self._workers, None)
        while (done := progress()) < 1 - _POLISH and not self._budget.is_over():
            if self._best_state():
                population.take_lead(self._best)
            population.keep_best(2 + round(size * min(1.0, (1 - done) / (1 - _FOUNDING))))
            is_hiring = population.members and self._problem.hire_cost > 0
            if is_hiring and self._random.random() < _TRIAL_CHANCE:
                trial = partial(Chain.try_fleet, near=self._best)
                self._found(population, trial, _TRIAL_HEATS)
            elif done < _FOUNDING or not population.members:
                self._found(population, Chain.cool, _FOUNDER_HEATS)
            else:
                self._breed(population, chains)
        chains = self._new_chains(self._workers, self._best_state())
        self._cool(chains, MILD, _POLISH * length, 1.0 if share > 0.999 else _POLISH)

    def _found(self, population: Population, work: _Work, heats: tuple[float, float]) -> None:
        """Cool new members. Their heats and lengths vary, so that their shapes do."""
        heat, runs = np.exp(self._random.uniform(*np.log([heats, _FOUNDER_RUNS]).T)).tolist()
        chains = self._new_chains(self._workers, None)
        for chain in chains:
            chain.vary()
        self._step(chains, work, heat, int(runs * self._child_run))
        for chain in chains:
            if chain.result.totals.cost < math.inf:
                population.add(chain.result)

    def _breed(self, population: Population, chains: list[Chain]) -> None:
        """Each chain crosses two members, and cools their child."""
        heat, pairs = population.draw_heat(), [population.draw_parents() for _ in chains]
        for chain, (parent, donor) in zip(chains, pairs, strict=True):
            chain.vary()
            chain.breed(parent.state, donor.state)
        self._step(chains, Chain.cool, heat, self._child_run)
        for chain, (parent, _) in zip(chains, pairs, strict=True):
            population.offer_child(chain.result, parent, heat)

    def _single_cooling(self, length: float) -> None:
        """Spend all that is left on the best plan. The less there is, the cooler it must start."""
        hot = max(MILD, 0.8 * HOT * min(1.0, length / (8 * self._short_run)) ** 0.2)
        chains = self._new_chains(self._workers, self._best_state())
        self._cool(chains, hot, length, share=1.0, selects=True)

    def _best_state(self) -> State | None:
        return self._best if self._best.totals.cost < math.inf else None

    def _new_chains(
        self, count: int, origin: State | None, problem: Problem | None = None
    ) -> list[Chain]:
        chains = [Chain(problem or self._problem, random) for random in self._random.spawn(count)]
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
            if progress >= 1 - QUENCH and not quenched:
                quenched = True
                for chain in chains:
                    chain.return_to_best()
            self._step(chains, Chain.run, heat_at(progress, hot), batch)

    def _step(self, chains: list[Chain], work: _Work, heat: float, batch: int) -> None:
        """Run each chain for a batch, then trade plans with the caller."""
        share, extra = divmod(self._budget.allowed(batch * len(chains)), len(chains))

        def run(index: int) -> int:
            return work(chains[index], heat, share + (index < extra), self._budget.is_over)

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


def _select(chains: list[Chain]) -> None:
    """Replace the worse half of the chains by copies of the best."""
    ranked = sorted(chains, key=lambda chain: chain.mean_score)
    for chain in ranked[(len(ranked) + 1) // 2 :]:
        chain.take(ranked[0].state)
    for chain in chains:
        chain.forget_scores()
