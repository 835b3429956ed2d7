import time
from itertools import pairwise, permutations

import numpy as np
import pytest

from rmtp.data.awkward import awkward_day
from rmtp.data.days import day_names, shipped_day
from rmtp.data.generator import generate_day
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.heuristics.de import VARIANTS, DEOptions, run_de
from rmtp.heuristics.de.evolution import Decoder, Evolution
from rmtp.model.control import Control
from rmtp.model.errors import InputError
from rmtp.model.validator import check_plan
from support import small_day

MIDDLE_DAYS = [
    name for name in day_names() if "dairy" not in name and 5 <= len(shipped_day(name).farms) <= 45
]


def run(day, variant="de-7", control=None, seed=0, **options):
    day = shipped_day(day) if isinstance(day, str) else day
    settings = DEOptions(**{"generations": 20} | options)
    return run_de(day, variant, control or Control(), seed=seed, options=settings)


@pytest.mark.parametrize("name", MIDDLE_DAYS)
def test_every_variant_plans_every_shipped_day_of_5_to_45_farms(name):
    day = shipped_day(name)
    for variant in VARIANTS:
        result = run(day, variant, generations=5)
        assert check_plan(day, result.plan).cost == pytest.approx(result.history[-1].cost)


@pytest.mark.parametrize(("recipe", "farms"), [("matrix", 16), ("matrix", 45), ("map", 45)])
def test_days_like_them_are_planned_too(recipe, farms):
    for seed in range(20):
        assert run(generate_day(recipe, farms, seed=seed), "de-1", generations=5).plan is not None


@pytest.mark.parametrize(("name", "optimum"), tiny_optima().items())
def test_a_tiny_day_gets_a_plan_if_it_has_one_and_none_below_the_optimum(name, optimum):
    result = run(name, population=20, truck_order="vector")
    if optimum is None:
        assert (result.plan, result.history) == (None, ())
        assert result.milk_left > 0
    else:
        assert result.cost >= optimum - 0.01


def test_tiny_dairy_days_get_plans_and_none_below_the_optimum():
    optima = tiny_dairy_optima()
    costs = {name: run(name).cost for name in optima}
    planned = {name for name, cost in costs.items() if cost is not None}
    assert all(costs[name] >= optima[name] - 0.01 for name in planned)
    assert len(planned) >= 0.8 * sum(optimum is not None for optimum in optima.values())


@pytest.mark.parametrize("name", ["dairy-01-n10", "dairy-02-n20", "dairy-03-n35"])
def test_a_dairys_day_is_planned(name):
    result = run(name, generations=300)
    assert check_plan(shipped_day(name), result.plan).cost == pytest.approx(result.history[-1].cost)


@pytest.mark.parametrize(
    ("name", "variant", "seed", "cost"),
    [("matrix-12-n35", "de-7", 6, 48351.258), ("map-04-n45", "de-3", 10, 33460.422)],
)
def test_the_first_reading_gives_the_runs_of_the_first_release(name, variant, seed, cost):
    first = {"population": 50, "cooling": "linear", "truck_order": "vector", "decoder": "in-turn"}
    assert run(name, variant, seed=seed, generations=100, **first).cost == pytest.approx(cost)


def test_de_7_searches():
    de, control = (run("matrix-09-n30", method, generations=500) for method in ("de-7", "random"))
    assert de.evaluations == control.evaluations
    assert de.cost < 0.97 * control.cost


def test_a_run_finds_the_best_that_the_decoder_can_give():
    for seed in range(30):
        day = awkward_day(seed, max_farms=4)
        decoder = Decoder(day, DEOptions.decoder)
        best = min(
            decoder.score(np.array(keys, dtype=float), np.array(trucks))
            for keys in permutations(range(len(day.farms)))
            for trucks in ([0, 1], [1, 0])
        )
        cost = run(day, f"de-{seed % 8 + 1}", population=50, truck_order="vector").cost
        assert cost == (None if best.milk_left else pytest.approx(best.cost))


def test_the_seed_decides_the_plan_and_the_variants_differ():
    plans = [run("matrix-07-n25", variant, generations=60).plan for variant in VARIANTS]
    assert len(set(plans)) == 8
    assert run("matrix-07-n25", "de-8", generations=60).plan == plans[-1]
    assert run("matrix-07-n25", "de-8", generations=60, seed=1).plan != plans[-1]


@pytest.mark.parametrize(
    "change",
    [
        {"scale": 0.9},
        {"crossover": 0.1},
        {"disturbance": 0},
        {"cooling": "linear"},
        {"truck_order": "run"},
        {"decoder": "in-turn"},
    ],
)
def test_each_option_has_an_effect(change):
    usual, changed = (run("matrix-07-n25", generations=200, **more) for more in ({}, change))
    assert usual.plan != changed.plan


@pytest.mark.parametrize("method", ["de-7", "random"])
@pytest.mark.parametrize(("held_by", "orders"), [("run", 1), ("vector", 6), ("keys", 6)])
def test_how_the_truck_order_is_held(method, held_by, orders):
    day, options = shipped_day("matrix-05-n20"), DEOptions(population=6, truck_order=held_by)
    evolution = Evolution(day, method, options, seed=0)
    population = evolution._population
    before = population.truck_orders.copy()
    evolution.step(0, 1000)
    assert len(np.unique(population.truck_orders, axis=0)) == orders
    stays = held_by == "run" or (held_by, method) == ("vector", "de-7")
    assert (population.truck_orders == before).all() == stays
    assert evolution.best_plan(method)[1] == pytest.approx(evolution.best.cost)


def test_the_control_is_the_best_of_its_random_vectors():
    day, rng = shipped_day("matrix-03-n15"), np.random.default_rng(7)
    first = rng.random((4, 15))
    trucks, *_ = [rng.permutation(len(day.trucks)) for _ in first]
    decoder = Decoder(day, DEOptions.decoder)
    best = min(decoder.score(keys, trucks) for keys in [*first, *rng.random((2 * 4 * 30, 15))])
    result = run(day, "random", seed=7, population=4, generations=30, truck_order="run")
    assert result.cost == pytest.approx(best.cost)


def test_with_k_at_zero_disturb_selection_is_the_original():
    assert run("matrix-07-n25", "de-7", disturbance=0).plan == run("matrix-07-n25", "de-3").plan


@pytest.mark.parametrize(("variant", "worsens"), [("de-3", False), ("de-7", True)])
def test_only_disturb_selection_lets_a_vector_get_worse(variant, worsens):
    evolution = Evolution(shipped_day("matrix-03-n15"), variant, DEOptions(population=50), seed=0)
    before = evolution._population.scores.copy()
    evolution.step(0, 1000)
    assert (evolution._population.scores > before).any() == worsens


@pytest.mark.parametrize(
    ("variant", "evaluations"), [("de-5", 10 + 300), ("de-6", 10 + 600), ("random", 10 + 600)]
)
def test_the_history_falls_to_the_plan_and_evaluations_are_counted(variant, evaluations):
    sent = []
    result = run(
        "matrix-05-n20", variant, Control(on_plan=sent.append), population=10, generations=30
    )
    assert (result.generations, result.evaluations) == (30, evaluations)
    assert len(result.history) > 1
    assert all(a.cost > b.cost and a.generation < b.generation for a, b in pairwise(result.history))
    assert result.history[-1].cost == pytest.approx(result.cost)
    assert sent[-1] == result.plan


def test_a_run_without_generations_ends_at_its_deadline_or_when_asked():
    assert run("matrix-01-n5", control=Control(time.monotonic() + 0.05), generations=None).plan
    stops = iter([False, False, True])
    assert run("matrix-01-n5", control=Control(stop_requested=stops.__next__)).generations == 2
    with pytest.raises(InputError, match="needs a time limit"):
        run("matrix-01-n5", generations=None)


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_single_farm_is_planned(variant):
    day = small_day(farms=[{"id": "A", "supply": 3}], distances=[[0, 10], [11, 0]])
    assert run(day, variant).cost == 21 * 3 + 50 + 1000


def test_every_faulty_option_is_named():
    with pytest.raises(InputError) as error:
        DEOptions(population=3, scale=float("nan"), crossover=1.1, generations=1.5, cooling="slow")
    places = [fault.place for fault in error.value.faults]
    assert places == ["population", "scale", "crossover", "generations", "cooling"]
