"""The solvers' shared arithmetic, against the validator and against brute force."""

import ast
import random
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.numeric.compiled import cached_njit
from rmtp.model.numeric.packing import pack_loads
from rmtp.model.numeric.roads import shortcuts, shortest_paths
from rmtp.model.numeric.timing import Segment, join, lateness, time_for_milk, time_round
from rmtp.model.schedule import DraftRound, schedule
from rmtp.model.validator import check_plan
from support import ROOT, plan_of, small_day, trip, truck

NODES, AMOUNTS = np.array([1, 2, 3]), np.array([3.0, 2.0, 1.0])


def with_farms(day, *changes):
    pairs = zip(day.farms, changes, strict=True)
    return day.replace(farms=[farm.model_dump() | change for farm, change in pairs])


def test_a_dairys_rules_as_arrays():
    day = small_day(trucks=[truck(name, [4]) for name in "STU"], max_visits_per_farm=2)
    windows = [(500, 600), (100, 300), (200, 250)]
    arrays = to_arrays(with_farms(day, {"windows": windows}, {"trucks": ["S", "U"]}, {}))
    assert arrays.first_farm_window.tolist() == [0, 1, 3, 4, 5]
    assert arrays.farm_windows[1:4].tolist() == [[100, 300], [500, 600], [0, np.inf]]
    assert np.argwhere(~arrays.access).tolist() == [[1, 2]]
    assert (arrays.truck_type.tolist(), arrays.max_visits) == ([0, 1, 0], 2)


def test_joining_adds_the_idling_or_lateness_that_cannot_be_avoided():
    first = Segment(10, 100, 120, 0)
    assert join(first, 5, Segment(7, 125, 130, 0)) == (22, 110, 115, 0)
    assert join(first, 5, Segment(7, 200, 210, 0)) == (22 + 65, 120, 120, 0)
    assert join(first, 5, Segment(7, 0, 111, 0)) == (22, 100, 100, 4)


def test_the_clock_limits_the_load():
    arrays = to_arrays(small_day())
    assert time_for_milk(arrays, 0, 1, 150, 3) == (180 - 150) / 6
    assert time_for_milk(arrays, 0, 1, 181, 3) == 0
    assert time_for_milk(arrays._replace(last_return=547), 0, 1, 150, 3) == (547 - 31 - 510) / 6
    assert time_for_milk(arrays._replace(max_round_minutes=89), 0, 1, 24, 3) == (89 - 65) / 12


def random_day(draw):
    def rules():
        starts = [draw.randrange(330, 560) for _ in range(draw.randint(1, 3))]
        windows = [(start, start + draw.randrange(50)) for start in starts]
        return {"windows": windows, "service_minutes": draw.randrange(8)}

    plant = {"opens": draw.choice([0, 520, 600]), "last_return": draw.choice([None, 540])}
    day = small_day(plant=plant, max_round_minutes=draw.choice([170, 480]))
    return with_farms(day, rules(), rules(), rules())


def cheapest_by_trying_every_minute(day):
    """The earliest valid start of the shift, and the least cost with that start."""
    stops = ("A", 3, 0), ("B", 0, 2), ("C", 0, 1)
    found = []
    for depart in range(340, 480):
        verdict = check_plan(day, plan_of([900], trip("T1", depart, 1, *stops)))
        if verdict.feasible:
            start = max(day.plant.opens, verdict.timeline.rounds[0].trip.back)
            found.append((start, verdict.cost - (900 - start) * 1.5))
    return min(found, default=None)


def test_the_schedule_is_the_best_of_all_departures_with_several_windows_to_a_farm():
    draw, outcomes = random.Random(0), set()
    draft = DraftRound(0, NODES, np.array([[3.0, 0], [0, 2], [0, 1]]), 0, 0)
    for _ in range(50):
        day = random_day(draw)
        arrays, best = to_arrays(day), cheapest_by_trying_every_minute(day)
        plan = schedule(day, arrays, [draft])
        verdict = check_plan(day, plan)
        is_late = lateness(time_round(arrays, NODES, AMOUNTS, 0, 0.0, 0.0), 0.0) > 0
        assert is_late == (not verdict.feasible) == (best is None)
        if best is not None:
            assert (plan.shifts[0].start, verdict.cost) == pytest.approx(best)
        outcomes.add(best and verdict.timeline.rounds[0].trip.idle_minutes > 0)
    assert outcomes == {None, False, True}


def test_compiled_code_gets_the_same_trips():
    compiled = cached_njit()(lambda day, nodes, milk: time_round(day, nodes, milk, 0, 350.0, 600.0))
    for seed in range(20):
        arrays = to_arrays(random_day(random.Random(seed)))
        assert compiled(arrays, NODES, AMOUNTS) == time_round(arrays, NODES, AMOUNTS, 0, 350, 600)


@given(st.integers(1, 4), st.integers(1, 4), st.data())
def test_equal_compartments_take_their_count_of_farms_when_brim_full(count, limit, data):
    shares = data.draw(st.lists(st.integers(1, 50), min_size=1, max_size=count * (limit - 1) + 1))
    amounts = 3 * count * np.array(shares) / sum(shares)
    loads = pack_loads(amounts, np.full(count, 3.0), limit)
    assert loads.sum(axis=1) == pytest.approx(amounts, rel=1e-10)
    assert loads.sum(axis=0).max() <= 3 + 1e-10
    assert (loads > 0).sum(axis=0).max() <= limit


@pytest.mark.parametrize(
    ("amounts", "compartments", "filled"),
    [
        ([3, 2.5, 1.5, 1], [4, 4], [4, 4]),  # 3 + 1 and 2.5 + 1.5.
        ([2, 0, 3], [2, 6, 0], [0, 5, 0]),
        ([2.5, 2.5, 2.5, 0.5], [4, 4], None),  # Two of the 2.5 would share a compartment.
        ([1, 1, 1, 1, 0.25], [4, 4], None),  # There are four places.
        ([3, 3, 3], [1, 10], None),
    ],
)
def test_packing_two_farms_to_a_compartment(amounts, compartments, filled):
    loads = pack_loads(np.array(amounts, float), np.array(compartments, float), 2)
    assert (None if loads is None else loads.sum(axis=0).tolist()) == filled


def test_shortest_paths_pass_neither_the_plant_nor_a_closed_farm():
    roads = np.random.default_rng(0).integers(0, 30, (6, 6)) * (1.0 - np.eye(6))
    paths = shortest_paths(roads, closed=[2])
    for here, there in permutations(range(6), 2):
        free = {1, 3, 4, 5} - {here, there}
        routes = [(here, *via, there) for k in range(5) for via in permutations(free, k)]
        assert paths[here, there] == min(sum(roads[leg] for leg in pairwise(r)) for r in routes)


def test_a_shortcut_is_never_through_the_plant():
    shortest, via = shortcuts(np.array([[0, 1, 9.0], [1, 0, 2], [1, 50, 0]]), np.array([1, 2]))
    assert shortest.tolist() == [[0, 1, 3], [1, 0, 2], [1, 50, 0]]
    assert np.argwhere(via).tolist() == [[0, 2, 0]]


def our_imports(tree):
    """The module of ours that each imported name comes from."""
    return {
        alias.asname or alias.name: node.module
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("rmtp.")
        for alias in node.names
    }


def test_compiled_code_uses_only_what_its_cache_depends_on():
    """A constant or function from elsewhere would stay in the cache after its source changed."""
    checked = 0
    for top in ("model", "heuristics", "lowerbound"):
        for path in (ROOT / top).rglob("*.py"):
            tree = ast.parse(path.read_text(encoding="utf-8"))
            folder = ".".join(["rmtp", *path.parent.relative_to(ROOT).parts])
            foreign = {
                name
                for name, module in our_imports(tree).items()
                if not {module, module.rpartition(".")[0]} & {folder, "rmtp.model.numeric"}
            }
            for node in ast.walk(tree):
                marks = " ".join(map(ast.unparse, getattr(node, "decorator_list", [])))
                if any(mark in marks for mark in ("subroutine", "compiled", "inlined", "njit")):
                    checked += 1
                    names = (n for line in node.body for n in ast.walk(line))
                    used = {n.id for n in names if isinstance(n, ast.Name)}
                    assert not used & foreign, f"{path}: {node.name}"
    assert checked > 100
