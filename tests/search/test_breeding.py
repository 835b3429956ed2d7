"""The crossover, and the population that it draws on."""

import numpy as np
import pytest

from rmtp.data.best_plans import best_plan
from rmtp.data.days import shipped_day
from rmtp.heuristics.construction import construct
from rmtp.heuristics.search.crossover import borrow_rounds, borrow_shifts
from rmtp.heuristics.search.evaluation import evaluate, is_valid
from rmtp.heuristics.search.population import Population
from rmtp.model.control import Control


def routes(work):
    return {tuple(work.loads(round_id)) for round_id in work.rounds()}


@pytest.mark.parametrize("borrow", [borrow_rounds, borrow_shifts])
@pytest.mark.parametrize("name", ["matrix-03-n15", "dairy-02-n20"])
def test_a_child_has_rounds_of_its_donor_and_takes_no_milk_twice(bench, name, borrow):
    day = shipped_day(name)
    parent, donor = construct(day, Control()), bench(day, best_plan(name))
    donors_routes, loans = routes(donor), 0
    for seed in range(6):
        child = bench(day, parent, seed)
        before = routes(child)
        child.new_strategy()
        if child(borrow, donor.state):
            loans += bool(routes(child) & donors_routes - before)
            assert min(child.left()) >= 0
        else:
            assert routes(child) == before
        child.finish()
        child.assert_sound()
        if is_valid(child.state):
            assert child.verdict().cost <= child.state.totals.cost + 1e-6
    assert loans
    assert routes(donor) == donors_routes


def test_a_child_replaces_the_member_most_like_it_and_only_if_it_is_cheaper(bench):
    def plan(cost, *farms_by_round):
        work = bench(shipped_day("matrix-02-n10"))
        for farms in farms_by_round:
            work.add_round(dict.fromkeys(farms, 1), 9)
        work(evaluate)
        work.state.totals.cost = cost
        return work

    first, second = plan(100, (1, 2, 3), (4, 5)), plan(300, (1, 4), (3, 5, 2))
    population = Population(first.problem, np.random.default_rng(0))
    population.add(first.state)
    population.add(second.state)
    for cost, costs in ((200, [100, 300]), (90, [90, 300])):
        population.offer(plan(cost, (3, 2, 1), (4,), (5,)).state)
        assert [member.state.totals.cost for member in population.members] == costs
