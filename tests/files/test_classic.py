"""VRPLIB and DIMACS files."""

import numpy as np
import pytest
import vrplib

from rmtp import read_day, read_plan, validate, write_day, write_plan
from support import small_day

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
        ("CAPACITY", "DISTANCE : 9\nCAPACITY", "line 6: DISTANCE (a limit on a route's length)"),
        ("DEPOT_S", "TIME_WINDOW_SECTION\n1 0 9\nDEPOT_S", "TIME_WINDOW_SECTION (a time window"),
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
