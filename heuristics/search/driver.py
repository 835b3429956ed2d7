import math
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from rmtp.heuristics.search.chain import Chain
from rmtp.heuristics.search.incumbent import Incumbent
from rmtp.heuristics.search.outcome import SearchOutcome, obstacles
from rmtp.heuristics.search.problem import build_problem
from rmtp.model.arrays import to_arrays
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.plan import Plan


def search(
    day: Day,
    control: Control,
    *,
    seed: int,
    start: Plan | None = None,
    iterations: int | None = None,
    workers: int = 2,
) -> SearchOutcome:
    """Anneal until the deadline or the iteration limit."""
    arrays = to_arrays(day)
    problem = build_problem(arrays)
    incumbent = Incumbent(day, arrays, problem, control)
    chains = [Chain(problem, random) for random in np.random.default_rng(seed).spawn(workers)]
    if start is not None:
        chains[0].take(incumbent.start_from(start))
    if iterations is None and control.deadline == math.inf:
        iterations = 200_000
    done, batch, found = 0, 200, Counter[str]()
    chains[0].run(0.5, 1)
    seconds = control.seconds_left()
    with ThreadPoolExecutor(workers) as pool:
        while not control.expired() and done < (iterations or math.inf):
            progress = done / iterations if iterations else 1 - control.seconds_left() / seconds
            heat = 0.5 * 0.06**progress
            for job in [pool.submit(chain.run, heat, batch) for chain in chains]:
                job.result()
            done += batch * workers
            if incumbent.plan is None:
                found += obstacles(problem, chains[0].state)
            if incumbent.is_due():
                incumbent.report(min(chains, key=lambda chain: chain.best_cost).best)
    incumbent.report(min(chains, key=lambda chain: chain.best_cost).best)
    if incumbent.plan is None:
        return SearchOutcome(None, None, done, tuple(rule for rule, _ in found.most_common(4)))
    return SearchOutcome(incumbent.plan, incumbent.cost, done)
