"""VRPLIB, Solomon and DIMACS files, and their solutions."""

import numpy as np
import pytest
import vrplib

from rmtp import read_day, read_plan, validate, write_day, write_plan
from support import run_cli, small_day

EXPLICIT = """DIMENSION: 4
CAPACITY: 10
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: {}
EDGE_WEIGHT_SECTION
{}
DEMAND_SECTION
1 0
2 4
3 6
4 7
EOF
"""


@pytest.fixture
def square(samples, saved):
    def edited(old, new):
        text = (samples / "square.vrp").read_text()
        assert old in text
        return saved("d.vrp", text.replace(old, new))

    return edited


@pytest.mark.parametrize("name", ["square.vrp", "square.sd"])
def test_a_solution_validates_at_its_stated_cost(samples, name):
    # 2.5 rounds up to 3, and 3.35 down: 3 + 3 + 5, and 3 + 3.
    assert validate(samples / name, samples / "square.sol").cost == 17
    assert len(read_day(samples / name).trucks) == 2 + 3


def test_nodes_are_placed_by_their_numbers(samples, square):
    shuffled = square("1 0\n2 4\n3 6\n4 7", "4 7\n1 0\n3 6\n2 4")
    assert read_day(shuffled) == read_day(samples / "square.vrp")


def test_the_depot_need_not_be_the_first_node(square):
    day = read_day(
        square("1 0\n2 4\n3 6\n4 7\nDEPOT_SECTION\n1", "1 4\n2 6\n3 0\n4 7\nDEPOT_SECTION\n3")
    )
    assert [(farm.id, farm.supply) for farm in day.farms] == [("0", 4), ("1", 6), ("3", 7)]
    assert day.distances[0] == (0, 5, 3, 4)


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0\n4 5 2 4 0 6 3 5 6 0"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_matrix_layouts(saved, layout, numbers):
    day = read_day(saved("d.vrp", EXPLICIT.format(layout, numbers)))
    assert day.distances == ((0, 1, 2, 3), (1, 0, 4, 5), (2, 4, 0, 6), (3, 5, 6, 0))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("DEPOT_S", "PRIZE_SECTION\n1 0\nDEPOT_S", "PRIZE_SECTION (optional customers)"),
        ("DEPOT_S", "VEHICLES_DEPOT_SECTION\n1 1\nDEPOT_S", "(several depots)"),
        ("CAPACITY", "FUEL : 9\nCAPACITY", "FUEL is not supported"),
        ("TYPE : CVRP", "TYPE : OVRP", "TYPE OVRP is not supported"),
        ("EUC_2D", "GEO", "EDGE_WEIGHT_TYPE GEO is not supported"),
        ("1\n-1", "1\n2\n-1", "only a single depot is supported"),
        ("3 6", "3 -6", "line 15: a value in DEMAND_SECTION must be at least 0 (got '-6')"),
        ("3 3 4\n", "", "NODE_COORD_SECTION lacks 1 of the 4 nodes, the first being 3"),
        ("DEPOT_SECTION\n1\n-1\nEOF\n", "", "DEPOT_SECTION is missing"),
    ],
)
def test_what_is_not_modelled_or_not_right_is_refused_by_name(square, faults, old, new, fault):
    [only] = faults(read_day, square(old, new))
    assert fault in only


def test_a_dimacs_file_that_is_cut_short(saved, faults):
    [fault] = faults(read_day, saved("d.txt", "2 10\n4 6\n0 0\n1 1\n"))
    assert "has 6 numbers after its first line, but 2 customers need 8" in fault


def test_an_unlimited_fleet_has_a_truck_for_every_route(saved, square):
    day = saved("d.sd", "5 10\n1 1 1 1 1\n0 0\n" + "3 4\n" * 5)
    alone = saved("p.sol", "".join(f"Route #{k}: {k}\n" for k in range(1, 6)))
    assert (len(read_day(day).trucks), validate(day, alone).cost) == (4, 50)
    one_truck = square("CAPACITY", "VEHICLES : 1\nCAPACITY")
    [violation] = validate(one_truck, saved("p.sol", "Route #1: 1 2\nRoute #2: 3")).violations
    assert violation.rule == "round-limit"


@pytest.mark.parametrize(
    ("routes", "rule"),
    [("1 2 3", "compartment-capacity"), ("1 2\nRoute #2: 3\nRoute #3: 3", "supply")],
)
def test_a_wrong_solution_breaks_a_rule(samples, saved, routes, rule):
    [violation] = validate(samples / "square.vrp", saved("p.sol", f"Route #1: {routes}")).violations
    assert violation.rule == rule


@pytest.mark.parametrize(
    "text",
    [
        "Route #1: 1 2\nRoute #2: 3\nCost 17\n",
        "Route 1: 0 - 1 ( 4 ) - 2 ( 3.5 ) - 0\nRoute 2: 0 - 2 ( 2.5 ) - 3 ( 7 ) - 0\nCost 23\n",
    ],
)
def test_solutions_are_written_as_they_are_read(samples, saved, tmp_path, text):
    day = read_day(samples / "square.sd")
    write_plan(read_plan(saved("in.sol", text), day), day, tmp_path / "out.sol")
    assert (tmp_path / "out.sol").read_text() == text


def test_what_we_write_is_read_alike_by_the_vrplib_package(samples, tmp_path):
    day = read_day(samples / "square.sd")
    for name in ("square.vrp", "square.sd"):
        write_day(day, tmp_path / name)
        assert read_day(tmp_path / name) == day
    theirs = vrplib.read_instance(tmp_path / "square.vrp")
    assert np.array_equal(theirs["edge_weight"], day.distances)
    assert theirs["demand"].tolist() == [0, 4, 6, 7]


def test_a_form_that_would_lose_something_is_refused(samples, tmp_path, faults):
    assert "windows" in faults(write_day, small_day(), tmp_path / "d.vrp")[0]
    day = read_day(samples / "day.json")
    plan = read_plan(samples / "plan.json", day)
    assert "too little" in faults(write_plan, plan, day, tmp_path / "p.sol")[0]
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def edited(samples, saved):
    def edit(name, old, new):
        text = (samples / name).read_text()
        assert old in text
        return saved(name, text.replace(old, new))

    return edit


@pytest.mark.parametrize("name", ["windows.txt", "mixed.vrp"])
def test_windows_service_and_the_depots_due_date(samples, name):
    day = read_day(samples / name)
    assert [(farm.windows, farm.service_minutes) for farm in day.farms] == [
        (((20, 30),), 10),
        (((0, 40),), 5),
        (((50, 50),), 0),
    ]
    assert (day.plant.last_return, day.driving_minutes(0, 1)) == (100, 5)


def test_each_vehicle_has_its_own_capacity_costs_and_clients(samples):
    day = read_day(samples / "mixed.vrp")
    kinds = [(truck.capacity, truck.cost_per_km, truck.fixed_cost) for truck in day.trucks]
    assert kinds == [(7, 1, 100), (7, 2, 200), (10, 3, 300)]
    assert [farm.trucks for farm in day.farms] == [None, None, ("T1", "T2")]
    assert day.max_round_minutes == 90


def test_distance_limits_driving_and_service_and_may_need_a_truck_for_each_farm(square):
    day = read_day(square("CAPACITY : 10", "CAPACITY : 99\nDISTANCE : 20\nSERVICE_TIME : 2"))
    assert (day.max_round_minutes, [farm.service_minutes for farm in day.farms]) == (20, [2] * 3)
    assert len(day.trucks) >= 3


@pytest.mark.parametrize(
    ("name", "rounding", "root_of_two"),
    [
        ("windows.txt", None, 1.4),
        ("windows.txt", "round", 1),
        ("mixed.vrp", None, 1),
        ("mixed.vrp", "trunc1", 1.4),
        ("mixed.vrp", "none", 2**0.5),
    ],
)
def test_rounding(samples, name, rounding, root_of_two):
    assert read_day(samples / name, rounding=rounding).distances[0] == (0, 5, 3, root_of_two)


def test_the_options_reach_the_day_and_say_when_they_matter(samples, tmp_path):
    def convert(source, *options):
        return run_cli("convert", samples / source, tmp_path / "d.json", *options).err

    assert "--max-visits 1" in convert("windows.txt")
    assert "--max-visits" not in convert("square.sd")
    assert "warning" not in convert("windows.txt", "--max-visits", 1, "--rounding", "round")
    day = read_day(tmp_path / "d.json")
    assert (day.max_visits_per_farm, day.distances[0][3]) == (1, 1)
    assert "--rounding is not used" in convert("day.json", "--rounding", "none")
    assert convert("day.json", "--rounding", "up", "--max-visits", 0).count("error:") == 2


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("windows.txt", "20         30", "1400 30", "line 11: the window ends at 30, before"),
        ("windows.txt", "0        100", "5 100", "a depot that opens after time 0"),
        ("windows.txt", "40          5", "40", "line 12: must have 7 numbers"),
        ("windows.txt", "    3       1", "4 1", "line 13: customers must be numbered in turn"),
        ("mixed.vrp", "2 20 30", "2 1400 30", "line 24: the window ends at 30, before"),
        ("mixed.vrp", "1 0\n2 10", "1 9\n2 10", "a service time at the depot"),
        ("mixed.vrp", " 3 4\n2 2 3 4", " 3\n2 2 3", "no vehicle is allowed to visit node 4"),
        ("mixed.vrp", "3 2 3\n", "3 2 9\n", "the allowed client 9 is past DIMENSION 4"),
        ("mixed.vrp", "3 300\n", "", "VEHICLES_FIXED_COST_SECTION lacks 1 of the 3 vehicles"),
        ("mixed.vrp", "N: 90", "N_SECTION\n1 90\n2 90\n3 80", "a vehicle's own hours"),
        ("mixed.vrp", "VEHICLES_MAX_DURATION", "DISTANCE", "not supported with time windows"),
    ],
)
def test_a_faulty_or_unsupported_rule_is_named(edited, faults, name, old, new, fault):
    [only] = faults(read_day, edited(name, old, new))
    assert fault in only


@pytest.mark.parametrize(
    "text",
    [
        "Name: Ann\n" + "Dear all, the milk is late.\n" * 100,
        "2 4 48 4\n" + "1 2 3 4 5 6\n" * 100,
        '{"vehicles": [], "jobs": []}',
    ],
)
def test_a_file_of_unknown_kind_gets_one_line(samples, saved, faults, text):
    for name in ("d.txt", "d.vrp"):
        [fault] = faults(read_day, saved(name, text))
        assert "not a day" in fault
    assert len(faults(read_plan, saved("p.sol", text), samples / "square.vrp")) == 1


def test_an_empty_route_keeps_later_routes_on_their_own_trucks(square, saved, tmp_path):
    fleet = "CAPACITY_SECTION\n1 7\n2 1\n3 10\nDEPOT_SECTION"
    day = read_day(
        saved("e.vrp", square("DEPOT_SECTION", fleet).read_text().replace("CAPACITY :", "#"))
    )
    text = "Route #1: 3\nRoute #2:\nRoute #3: 1 2\nCost 17\n"
    for form in (text, text.replace("Route #2:\n", "")):
        validation = validate(day, saved("p.sol", form))
        assert ([r.truck for r in validation.plan.rounds], validation.cost) == (["T1", "T3"], 17)
    write_plan(validation.plan, day, tmp_path / "out.sol")
    assert (tmp_path / "out.sol").read_text() == text


def test_a_zero_inside_a_route_is_a_return_to_the_depot(samples, saved, faults):
    day, plan = read_day(samples / "square.vrp"), saved("p.sol", "Route #1: 0 1 2 0 3 0")
    assert "line 1: a 0 inside a route" in faults(read_plan, plan, day)[0]
    validation = validate(day.replace(max_rounds_per_truck=2), plan)
    assert ([r.truck for r in validation.plan.rounds], validation.cost) == (["T1", "T1"], 17)


@pytest.mark.parametrize(
    ("cost", "remark"),
    [
        ("17.0", None),
        ("16.8", "a cost of 16.8, but its routes cost 17"),
        ("1700", "100 times ours"),
    ],
)
def test_a_stated_cost_that_differs_is_mentioned(samples, saved, cost, remark):
    plan = saved("p.sol", f"Route #1: 1 2\nRoute #2: 3\nCost: {cost}")
    output = run_cli("validate", samples / "square.sd", plan, "--json")
    assert output.json["cost"] == 17
    assert remark in output.err if remark else "warning" not in output.err
