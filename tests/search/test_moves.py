"""Each move alone: that it does its job, and that it leaves a state the validator agrees with."""

import pytest

from rmtp.data.awkward import awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import shipped_day
from rmtp.heuristics.search import anneal
from rmtp.heuristics.search.anneal import MOVE_WEIGHTS, make_move
from rmtp.heuristics.search.repair import refit_changed
from rmtp.heuristics.search.timing import is_valid

MOVES = list(MOVE_WEIGHTS)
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
        "rigs": {key: r.rig for key, r in rounds.items()},
        "mates": {frozenset(k for k, r in rounds.items() if r.shift == s) for s in shifts},
        "shifts": {key: r.shift for key, r in rounds.items()},
        "windows": work.state.shifts["window"][: len(shifts)].tolist(),
        "habits": {k: (r.direct_legs, r.queue_jump, r.any_window) for k, r in rounds.items()},
    }


# What each move must be able to change, and what it must never change.
JOBS = {
    "remove_strings": ("stops", "shifts"),
    "remove_farms": ("stops", "shifts"),
    "remove_rounds": ("rounds", "windows"),
    "remove_shift": ("rounds", "windows"),
    "relocate_stop": ("stops", "rigs"),
    "swap_stops": ("stops", "rigs"),
    "swap_tails": ("stops", "rigs"),
    "reverse_stops": ("order", "stops"),
    "share_farm": ("loads", "rigs"),
    "add_empty_stop": ("stops", "rigs"),
    "lighten_round": ("loads", "order"),
    "change_rigs": ("rigs", "order"),
    "swap_trucks": ("rigs", "order"),
    "change_habit": ("habits", "order"),
    "move_round": ("mates", "order"),
    "swap_rounds": ("mates", "order"),
    "reorder_shifts": ("shifts", "mates"),
    "split_round": ("rounds", "farms"),
    "quicken_shift": ("stops", "windows"),
    "change_window": ("windows", "shifts"),
}


def roomy(bench, seed):
    """Three shifts and five rounds with room to spare, two of which share farm 2."""
    work = bench(shipped_day(DAY), seed=seed)
    routes = [(1, 2), (2, 3, 4), (5, 6), (7, 8), (9, 10)]
    for route, capacity, shift in zip(routes, (9, 12, 12, 9, 12), (0, 1, 2, 2, 0), strict=True):
        work.add_round(dict.fromkeys(route, 1), capacity, shift)
    return work


@pytest.mark.parametrize("move", MOVES)
def test_a_move_does_its_job_and_no_other(bench, move):
    changes, keeps = JOBS[move]
    for seed in range(40):
        work = roomy(bench, seed)
        before = view(work)
        moved = work(make_move, MOVES.index(move))
        work(refit_changed)
        after = view(work)
        work.assert_sound()
        assert after[keeps] == before[keeps]
        assert moved or after == before
        if after[changes] != before[changes] and seed >= 3:
            return
    pytest.fail(f"{move} never changed the {changes}")


def test_the_weights_are_in_the_order_of_the_moves(monkeypatch):
    modules = (anneal.ruin_moves, anneal.route_moves, anneal.fleet_moves, anneal.shift_moves)
    for name in MOVES:
        (module,) = (module for module in modules if hasattr(module, name))
        monkeypatch.setattr(module, name, lambda problem, state, name=name: name)
    assert [make_move(None, None, move) for move in range(len(MOVES))] == MOVES


@pytest.mark.parametrize("move", range(len(MOVES)), ids=MOVES)
def test_after_repair_the_validator_agrees_with_the_search(bench, move):
    full = bench(shipped_day("map-01-n10"), best_plan("map-01-n10"), seed=move)
    awkward = bench(awkward_day(move, max_farms=5), seed=move)
    awkward.new_style()
    awkward.finish()
    for work in (full, awkward, full, awkward):
        work.new_style()
        if work.rounds():
            work(make_move, move)
        work.finish()
        work.assert_sound()
        if is_valid(work.state):
            # A compartment that the search paid for can turn out to stay empty.
            assert work.verdict().cost <= work.state.totals.cost + 1e-6
        elif not work.state.totals.trucks_short:
            assert not work.verdict().feasible
