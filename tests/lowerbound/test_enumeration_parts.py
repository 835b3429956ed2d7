"""The enumeration's tables and prices against brute force."""

from itertools import combinations, permutations, product

import numpy as np
import pytest
from scipy.optimize import linprog

from rmtp.data.awkward import awkward_dairy_day, awkward_day
from rmtp.lowerbound.enumeration import features
from rmtp.lowerbound.enumeration.branching import by_capacity, by_company, by_option, by_start
from rmtp.lowerbound.enumeration.cuts import Cut
from rmtp.lowerbound.enumeration.pricing import cheapest_pickups, one_of_each_option, pickups_below
from rmtp.lowerbound.enumeration.relaxation import Lagrangian, Relaxation
from rmtp.lowerbound.enumeration.sets import members
from rmtp.lowerbound.enumeration.simplex import Simplex
from rmtp.lowerbound.enumeration.subproblem import Group, Subproblem, all_options
from rmtp.lowerbound.enumeration.tables import build_tables, in_working_units, routes_of
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.numeric.tables import table_of


def prepared(seed, draw=awkward_day, **changes):
    arrays = in_working_units(to_arrays(draw(seed, max_farms=5).replace(**changes)))
    return arrays, build_tables(arrays)


def can_pack(supplies, sizes, mixing):
    """Try every way to admit farms to compartments, and check Hall's condition."""
    farms = range(len(supplies))
    groups = [set(group) for count in farms for group in combinations(farms, count + 1)]
    return any(
        all(
            sum(supplies[farm] for farm in group)
            <= sum(
                size for size, inside in zip(sizes, admitted, strict=True) if group & set(inside)
            )
            for group in groups
        )
        for admitted in product(combinations(farms, min(mixing, len(farms))), repeat=len(sizes))
    )


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("sizes", "mixing"), [((4, 4, 4), 2), ((4, 4, 4), 1), ((5, 3, 2), 2), ((5, 3, 2), 1)]
)
def test_spare_room_is_never_too_little_and_often_exact(seed, sizes, mixing):
    unit = 1000 if awkward_day(seed, max_farms=5).unit == "L" else 1
    compartments = [unit * size for size in sizes]
    truck = {"id": "T", "compartments": compartments, "cost_per_km": 1, "cleaning_cost": 1}
    arrays, tables = prepared(seed, trucks=[truck], max_farms_per_compartment=mixing)
    with_milk = sum(1 << int(farm) for farm in np.flatnonzero(arrays.supply[1:]))
    for configuration, whole in product(range(3), range(1, len(tables.milk))):
        if whole & ~with_milk or tables.size[whole] >= len(arrays.supply) - 1:
            continue
        supplies = [arrays.supply[farm + 1] for farm in members(whole)]
        opened, spare = (
            arrays.compartments[0, : configuration + 1],
            tables.spare[configuration, 1, whole],
        )
        assert not can_pack([*supplies, max(spare, 0) + 1e-7], opened, mixing)
        if spare > 1e-7 and (len(set(sizes)) == 1 or mixing == 1):
            assert can_pack([*supplies, spare - 1e-7], opened, mixing)


def reduced_costs(relaxation, earned):
    """Of every pickup, by trying each route and each order of filling it."""
    arrays, tables, at = relaxation.arrays, relaxation.tables, relaxation.features
    restrictions = relaxation.restrictions[0]
    milk, visit = earned[at.milk : at.visit] + earned[features.LOAD], earned[at.visit : at.busy]
    for configuration, farms in np.asarray(restrictions.options).tolist():
        for whole in (whole for whole in range(farms + 1) if not whole & ~farms):
            parts, costs = members(farms ^ whole), []
            spare = tables.spare[configuration, len(parts), whole]
            its = tables.configurations[configuration]
            fixed = its.cleaning_cost - its.capacity * earned[features.CAPACITY]
            fixed -= earned[[features.ONE, at.type + its.type, at.size + its.rank]].sum()
            fixed -= visit[members(farms)].sum()
            fixed -= (visit + milk * arrays.supply[1:])[members(whole)].sum()
            for cut, price in zip(relaxation.subproblem.cuts, earned[at.cuts :], strict=True):
                room = tables.milk[whole & cut.farms]
                room += min(spare, tables.milk[(farms ^ whole) & cut.farms])
                fixed -= price * (room // cut.unit + min(1, room % cut.unit / cut.remainder))
            for route in tables.routes[slice(*routes_of(tables, farms, restrictions.window))]:
                room = min(spare, route.room - tables.milk[whole])
                soonest = max(route.earliest, restrictions.earliest_start)
                waits_from = np.clip(route.latest, soonest, restrictions.latest_start)
                cost = fixed + route.km * its.cost_per_km
                cost += max(0, soonest - route.latest) * arrays.waiting_cost_per_minute
                cost -= waits_from * earned[features.WAITS_FROM]
                cost -= route.unhindered * earned[features.UNHINDERED]
                cost -= route.earliest * earned[features.EARLIEST]
                for order in permutations(parts) if room >= 0 else ():
                    loaded = np.minimum(np.cumsum([0, *arrays.supply[1:][list(order)]]), room)
                    paid = np.cumsum([0, *(np.diff(loaded) * milk[list(order)])])
                    costs.append(cost - paid.max())
            if costs:
                yield (configuration, whole, farms ^ whole), min(costs)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("visits", "lowest_dual"), [(None, -50), (2, -2000)])
def test_pricing_finds_every_pickup_at_its_least_reduced_cost(seed, visits, lowest_dual):
    arrays, tables = prepared(
        seed, awkward_dairy_day if seed % 2 else awkward_day, max_visits_per_farm=visits
    )
    cuts = table_of(Cut, [(0b11, 0.31, 0.07, 2, 0), (0b10, 0.23, 0.2, 1, 0)][: seed % 3])
    subproblem = Subproblem(
        1, (Group(0, 0, 2, all_options(arrays, tables)),), starts=((0.0, np.inf),), cuts=cuts
    )
    relaxation = Relaxation(subproblem, arrays, tables)
    duals = np.random.default_rng(seed).uniform(lowest_dual, 200, len(relaxation.least))
    duals = np.where(relaxation.exact, duals, duals.clip(min=0))
    expected = dict(reduced_costs(relaxation, duals @ relaxation.of_columns[0]))
    limit = np.median(list(expected.values())) + 1e-6
    below = {pickup: cost for pickup, cost in expected.items() if cost < limit}
    pricing = tables, relaxation.restrictions[0], relaxation.price(duals)[0].prices[0], limit
    found = pickups_below(*pricing, most=10_000)
    assert {
        (p["configuration"], p["whole"], p["part"]): p["reduced_cost"] for p in found
    } == pytest.approx(below)
    best = cheapest_pickups(*pricing, most=2)["reduced_cost"].min()
    assert best == pytest.approx(min(expected.values()))
    kept = {(p["configuration"], p["whole"] | p["part"]) for p in one_of_each_option(*pricing)}
    assert kept == {(configuration, whole | part) for configuration, whole, part in below}


@pytest.mark.parametrize("seed", range(10))
def test_the_simplex_method_agrees_with_highs_as_columns_are_added(seed):
    draw = np.random.default_rng(seed)
    entries = draw.integers(-1, 3, (60, 12)) * (draw.random((60, 12)) < 0.4)
    costs, exact = draw.uniform(1, 9, 60), np.arange(12) < 5
    least = entries[:20].T @ draw.integers(0, 2, 20)
    simplex = Simplex(least, exact, draw.uniform(1, 5, 12), penalty=1e5)
    for count in (20, 40, 60):
        simplex.add_columns(costs[count - 20 : count], entries[count - 20 : count])
        rows = entries[:count].T
        best = linprog(costs[:count], -rows[~exact], -least[~exact], rows[exact], least[exact])
        value, duals = simplex.solve()
        assert [value, duals @ least, costs[:count] @ simplex.amounts()] == pytest.approx(
            [best.fun] * 3
        )
        assert simplex.reduced_costs().min() > -1e-6


def test_branching_on_company_loses_no_way_to_serve_a_farm():
    arrays, tables = prepared(0)
    subproblem = Subproblem(
        1, (Group(0, 0, 2, all_options(arrays, tables)),), starts=((0.0, np.inf),)
    )
    apart, together, split = by_company(subproblem, farm=0, other=1)
    options = [set(each.groups[0].options["farms"] & 3) for each in (apart, together, split)]
    assert [sorted(each - {0}) for each in options] == [[1, 2], [2, 3], [1, 2, 3]]
    assert [(each.unsplit, each.split) for each in (apart, together, split)] == [
        (1, 0),
        (1, 0),
        (0, 1),
    ]


def test_branching_on_an_option_leaves_the_other_rounds_free():
    options = all_options(*prepared(0))
    none, some = by_option(
        Subproblem(1, (Group(0, 0, 3, options),)), 0, lambda each: each["configuration"] == 0
    )
    passing = np.count_nonzero(options["configuration"] == 0)
    assert [(group.rounds, len(group.options)) for group in none.groups] == [
        (3, len(options) - passing)
    ]
    assert [(group.rounds, len(group.options)) for group in some.groups] == [
        (1, passing),
        (2, len(options)),
    ]


def test_branching_on_a_start_or_on_capacity_leaves_no_gap():
    subproblem = Subproblem(1, (), starts=((400.0, 600.0),), capacity=(4.0, np.inf))
    assert [half.starts for half in by_start(subproblem, 0, 450.0)] == [
        ((400, 450),),
        ((450, 600),),
    ]
    halves = by_capacity(subproblem, np.array([4, 4.00001, 5, 6]), Lagrangian(100.0, [], [], 50.0))
    assert [half.capacity for half in halves] == [(4, 4.00001), (5, np.inf)]
