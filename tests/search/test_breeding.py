"""The crossover, the population that it draws on, and trials of other fleets."""

import numpy as np
import pytest

from rmtp.data.best_plans import best_plan
from rmtp.data.days import shipped_day
from rmtp.heuristics.construction import construct
from rmtp.heuristics.search.chain import Chain
from rmtp.heuristics.search.convert import to_plan
from rmtp.heuristics.search.crossover import borrow_rounds, borrow_shifts
from rmtp.heuristics.search.evaluation import evaluate, is_valid
from rmtp.heuristics.search.population import Population
from rmtp.heuristics.search.trial_fleets import draw_fleet
from rmtp.model.control import Control
from rmtp.model.validator import check_plan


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


def test_a_near_miss_ranks_behind_a_valid_plan_and_ahead_of_a_wide_miss(bench):
    work = bench(shipped_day("map-01-n10"), best_plan("map-01-n10"))
    population = Population(work.problem, np.random.default_rng(0))
    for late, saving in ((30, 2), (1, 1), (0, -3)):
        work.state.totals.minutes_late = late
        work.state.totals.cost -= saving
        population.add(work.state)
    population.keep_best(3)
    assert [member.state.totals.minutes_late for member in population.members] == [0, 1, 30]


def test_a_child_replaces_the_member_most_like_it_and_only_if_it_is_cheaper(bench):
    def plan(cost, *farms_by_round):
        work = bench(shipped_day("matrix-02-n10"))
        for farms in farms_by_round:
            work.add_round(dict.fromkeys(farms, 1), 9)
        work(evaluate)
        totals = work.state.totals
        totals.cost, totals.trucks_short = cost, 0
        return work

    first, second = plan(100, (1, 2, 3), (4, 5)), plan(300, (1, 4), (3, 5, 2))
    population = Population(first.problem, np.random.default_rng(0))
    population.add(first.state)
    population.add(second.state)
    for cost, costs in ((200, [100, 300]), (90, [90, 300])):
        population.offer(plan(cost, (3, 2, 1), (4,), (5,)).state)
        assert [member.state.totals.cost for member in population.members] == costs


def test_a_trial_fleet_reaches_every_farm_and_its_plan_pays_for_the_hire(bench):
    day = shipped_day("dairy-02-n20")
    work, fleets = bench(day, best_plan(day.name)), set()
    types = work.problem.truck_types
    examples = work.problem.trucks[types["first_truck"]]
    for seed in range(12):
        fleet = draw_fleet(work.problem, work.state, np.random.default_rng(seed))
        assert (fleet <= types["trucks"]).all()
        assert work.arrays.access[examples[fleet > 0]].any(axis=0).all()
        room = work.arrays.compartments[examples].sum(axis=1) * day.max_rounds_per_truck
        assert fleet @ room >= work.problem.total_supply
        fleets.add(tuple(fleet))
    assert len(fleets) > 1
    costs = []
    for seed in range(4):
        chain = Chain(work.problem, np.random.default_rng(seed))
        assert chain.try_fleet(8.0, 3000, lambda: False, near=work.state) == 3000
        if chain.best_merit < np.inf:
            costs.append(check_plan(day, to_plan(day, work.problem, chain.best)).cost)
            assert costs[-1] <= chain.best.totals.cost + 1e-6
    assert costs
