import math

import pytest

from rmtp import generate_day, read_day
from rmtp.heuristics.construction import construct
from rmtp.model.control import Control
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.optional_rules import optional_rules
from rmtp.model.unit_warnings import unit_warnings


@pytest.mark.parametrize(
    ("recipe", "farms", "shipped"),
    [("matrix", 5, "matrix-01-n5"), ("matrix", 45, "matrix-16-n45"), ("map", 100, "map-05-n100")],
)
def test_the_dairy_is_that_of_the_shipped_day_of_the_same_size(recipe, farms, shipped):
    drawn = {"name", "farms", "distances"}
    dairy = generate_day(recipe, farms, seed=1).model_dump(exclude=drawn)
    assert dairy == read_day(shipped).model_dump(exclude=drawn)


def test_the_matrix_recipe():
    day = generate_day("matrix", 30, seed=2)
    assert all(2.4 <= farm.supply <= 5.8 for farm in day.farms)
    km = day.distances
    assert all(11 <= km[i][j] == km[j][i] <= 87 for i in range(31) for j in range(i))
    assert len(day.trucks) == 6 * math.ceil(day.total_supply / 68)


def test_the_map_recipe():
    day = generate_day("map", 30, seed=2)
    assert all(0.5 <= farm.supply <= 3 for farm in day.farms)
    straight = [math.hypot(farm.x, farm.y) for farm in day.farms]
    assert day.distances[0][1:] == pytest.approx([1.3 * km for km in straight], abs=0.005)


def test_the_dairy_recipe_has_every_rule_of_the_shipped_dairies():
    day = generate_day("dairy", 30, seed=2)
    assert optional_rules(day) == optional_rules(read_day("dairy-01-n10"))
    assert why_no_plan(day) == unit_warnings(day) == []
    assert construct(day, Control()) is not None
    assert day == generate_day("dairy", 30, seed=2) != generate_day("dairy", 30, seed=3)


def test_a_seed_keeps_its_day_for_good():
    assert [(farm.supply, farm.x, farm.y) for farm in generate_day("map", 5, seed=1).farms[:2]] == [
        (2.2, -20.7, -35.5),
        (2.7, -37.0, 17.4),
    ]
    assert generate_day("map", 5, seed=1).farms != generate_day("map", 5, seed=2).farms
