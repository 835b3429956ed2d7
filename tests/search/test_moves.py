"""Each move alone: that it does its job, and that it leaves a state the validator agrees with."""

from functools import cache

import pytest

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import shipped_day
from rmtp.heuristics.search.clock_moves import catch_up, reroute
from rmtp.heuristics.search.evaluation import evaluate, is_valid
from rmtp.heuristics.search.moves import MOVES, make_move
from rmtp.heuristics.search.repair import refit_changed
from support import small_day, truck

NAMES = [move.make.__name__ for move in MOVES]
CLOCK_MOVES = ("catch_up", "reroute")
"""These need a plan that is late or waits, and have tests of their own."""
DAY = "matrix-02-n10"


def view(work):
    rounds = {key: work.state.rounds[key] for key in work.rounds()}
    loads = {key: work.loads(key) for key in rounds}
    shifts = range(work.state.totals.shifts)
    return {
        "rounds": set(rounds),
        "farms": set().union(*loads.values()),
        "stops": {key: set(stops) for key, stops in loads.items()},
        "order": {key: list(stops) for key, stops in loads.items()},
        "loads": loads,
        "configs": {key: r.config for key, r in rounds.items()},
        "mates": {frozenset(k for k, r in rounds.items() if r.shift == s) for s in shifts},
        "shifts": {key: r.shift for key, r in rounds.items()},
        "line-up": work.state.fleets["lined_up"].tolist(),
        "windows": work.state.shifts["window"][: len(shifts)].tolist(),
        "exceptions": {
            k: (r.direct_legs, r.queue_jump, r.any_window, r.not_before) for k, r in rounds.items()
        },
    }


# What each move must be able to change, and what it must never change.
JOBS = {
    "remove_strings": ("stops", "shifts"),
    "remove_farms": ("stops", "shifts"),
    "remove_rounds": ("rounds", "windows"),
    "remove_shift": ("rounds", "windows"),
    "release_truck": ("rounds", "windows"),
    "drop_stop": ("stops", "farms"),
    "change_line_up": ("line-up", "loads"),
    "relocate_stop": ("stops", "configs"),
    "swap_stops": ("stops", "configs"),
    "swap_tails": ("stops", "configs"),
    "reverse_stops": ("order", "stops"),
    "share_farm": ("loads", "configs"),
    "add_empty_stop": ("stops", "configs"),
    "lighten_round": ("loads", "order"),
    "change_configs": ("configs", "order"),
    "swap_trucks": ("configs", "order"),
    "change_exception": ("exceptions", "order"),
    "move_round": ("mates", "order"),
    "swap_rounds": ("mates", "order"),
    "reorder_shifts": ("shifts", "mates"),
    "split_round": ("rounds", "farms"),
    "quicken_shift": ("stops", "windows"),
    "change_hours": ("exceptions", "loads"),
    "change_window": ("windows", "shifts"),
}


@cache
def dairy_day():
    day = shipped_day(DAY)
    farms = [farm.model_dump() for farm in day.farms]
    farms[0]["windows"] = [(360, 500), (1020, 1200)]
    return day.replace(
        farms=farms, trucks=[truck.model_dump() | {"fixed_cost": 9} for truck in day.trucks]
    )


def roomy(bench, seed):
    """Three shifts and five rounds with room to spare, two of which share farm 2."""
    work = bench(dairy_day(), seed=seed)
    routes = [(1, 2), (2, 3, 4), (5, 6), (7, 8), (9, 10)]
    for route, capacity, shift in zip(routes, (9, 12, 12, 9, 12), (0, 1, 2, 2, 0), strict=True):
        work.add_round(dict.fromkeys(route, 1), capacity, shift)
    work(evaluate)
    work.state.counters.next_to_drop = seed
    return work


@pytest.mark.parametrize("move", [name for name in NAMES if name not in CLOCK_MOVES])
def test_a_move_does_its_job_and_no_other(bench, move):
    changes, keeps = JOBS[move]
    for seed in range(40):
        work = roomy(bench, seed)
        before = view(work)
        moved = work(make_move, NAMES.index(move))
        work(refit_changed)
        after = view(work)
        work.assert_sound()
        assert after[keeps] == before[keeps]
        assert moved or after == before
        if after[changes] != before[changes] and seed >= 3:
            return
    pytest.fail(f"{move} never changed the {changes}")


@pytest.mark.parametrize("move", range(len(MOVES)), ids=NAMES)
def test_after_repair_the_validator_agrees_with_the_search(bench, move):
    full = bench(shipped_day("map-01-n10"), best_plan("map-01-n10"), seed=move)
    awkward = bench(awkward_day(move, max_farms=5), seed=move)
    dairy = bench(awkward_dairy_day(move, max_farms=5), seed=move)
    for work in (awkward, dairy):
        work.new_strategy()
        work.finish()
    for work in (full, awkward, dairy) * 2:
        work.new_strategy()
        if work.rounds():
            work(make_move, move)
        work.finish()
        work.assert_sound()
        if is_valid(work.state):
            # A compartment that the search paid for can turn out to stay empty.
            assert work.verdict().cost <= work.state.totals.cost + 1e-6
        elif not work.state.totals.trucks_short:
            assert not work.verdict().feasible


def two_farm_day(distances, windows, **plant):
    """One truck, which drives a km in a minute and loads a tonne in ten."""
    return small_day(
        farms=[{"id": "1", "supply": 4}, {"id": "2", "supply": 4}],
        distances=distances,
        trucks=[truck("T", [9])],
        windows=windows,
        speed=60,
        loading_rate=6,
        max_rounds_per_truck=2,
        compartment_cleaning_minutes=0,
        plant={"opens": 0, "unloading_rate": None, "processing_rate": None} | plant,
    )


def test_catching_up_leaves_just_the_milk_that_made_a_round_late(bench):
    day = two_farm_day([[0, 10, 10], [10, 0, 20], [10, 20, 0]], [(100, 195)])
    lefts = []
    for seed in range(10):
        work = bench(day, seed=seed)
        work.add_round({1: 4}, 9, shift=0)
        work.add_round({2: 4}, 9, shift=1)
        work(evaluate)
        assert work.state.totals.minutes_late == pytest.approx(5)
        if work(catch_up):
            work(refit_changed)
            work(evaluate)
            lefts.append((work.state.totals.minutes_late, sum(work.left())))
    assert pytest.approx((0, 0.5)) in lefts


def test_rerouting_fills_a_wait_with_a_detour(bench):
    distances = [[0, 10, 99], [10, 0, 20], [20, 99, 0]]
    day = two_farm_day(distances, [(100, 160)], opens=180, waiting_cost_per_hour=6000)
    routes = []
    for seed in range(10):
        work = bench(day, seed=seed)
        round_id = work.add_round({1: 4}, 9)
        work.state.prices.minute = 1000
        work(evaluate)
        work(reroute)
        routes.append(list(work.loads(round_id).items()))
    assert [(1, 4), (2, 0)] in routes


@pytest.mark.parametrize(
    ("patience", "late", "hiring"), [(0, 0, 200), (0.04, 0, 200), (0.06, 5, 100)]
)
def test_a_truck_is_hired_only_if_it_saves_enough_lateness(bench, patience, late, hiring):
    day = two_farm_day([[0, 10, 10], [10, 0, 20], [10, 20, 0]], [(100, 195)])
    work = bench(day.replace(trucks=[truck(name, [9]) | {"fixed_cost": 100} for name in "AB"]))
    work.add_round({1: 4}, 9, shift=0)
    work.add_round({2: 4}, 9, shift=1)
    totals = work.state.totals
    totals.patience = patience
    work(evaluate)
    assert (totals.minutes_late, totals.hiring) == pytest.approx((late, hiring))
    assert work.verdict().feasible == (late == 0)
