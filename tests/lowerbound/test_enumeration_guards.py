"""Each condition of the enumeration's dominance rules, with a case that is lost without it."""

import sys

import numpy as np
import pytest
from enumeration_support import ONE_FARM, bare_day

from rmtp.lowerbound.enumeration.links import find_links
from rmtp.lowerbound.enumeration.patterns import patterns
from rmtp.lowerbound.enumeration.routes import Route, Rules, insert
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.numeric.tables import table

RIVAL = {"km": 50, "busy": 60, "unhindered": 100, "earliest": 110, "latest": 200, "room": 2}
RIVAL |= {"visited": 0b011}


def survivors(changes, most=2, scarce=0, windowed=0, uncertain=0):
    """Of the rival, and a route that is 10 km and 20 minutes shorter but for `changes`."""
    day = to_arrays(bare_day([1], ONE_FARM, plant={"waiting_cost_per_hour": 60}))
    rules = Rules(0, 0, 0, day.supply, day.supply, 1.0, sys.maxsize, windowed, uncertain)
    routes = table(Route, 2)
    for field, value in RIVAL.items():
        routes[field] = value, ({"km": 40, "busy": 40} | changes).get(field, value)
    return routes[: insert(day, rules, routes, 0, 1, most, scarce)]


@pytest.mark.parametrize(
    ("enough", "too_little"),
    [
        ({"km": 50}, {"km": 50.1}),
        ({"busy": 60}, {"busy": 60.1}),
        ({"unhindered": 100}, {"unhindered": 100.1}),
        ({"earliest": 110}, {"earliest": 110.1}),
        ({"room": 2}, {"room": 1.9}),
        ({"latest": 190}, {"latest": 189.9}),  # The km no longer pay for the waiting.
        ({"latest": 195, "busy": 55}, {"latest": 195, "busy": 55.1}),  # It would depart earlier.
    ],
)
def test_a_route_replaces_another_only_if_it_is_as_good_in_every_way(enough, too_little):
    assert len(survivors(enough)) == 1
    assert len(survivors(too_little)) == 2


def test_a_route_does_not_stand_in_if_it_takes_another_farms_scarce_visit():
    assert len(survivors({"visited": 0b111})) == len(survivors({"visited": 1}, scarce=-1)) == 1
    assert len(survivors({"visited": 0b111}, scarce=-1)) == 2


def test_a_route_whose_times_are_not_exact_replaces_none():
    assert len(survivors({}, windowed=1)) == len(survivors({}, uncertain=2)) == 1
    assert len(survivors({}, windowed=1, uncertain=2)) == 2


@pytest.mark.parametrize("step", [-1, 1])
def test_a_merged_route_has_the_better_of_each_figure(step):
    other = {field: value + step for field, value in RIVAL.items()} | {"visited": 0b110}
    (merged,) = survivors(other, most=1)
    for field in ("km", "busy", "unhindered", "earliest"):
        assert merged[field] == min(RIVAL[field], other[field])
    for field in ("latest", "room"):
        assert merged[field] == max(RIVAL[field], other[field])
    assert merged.visited == 0b010


@pytest.mark.parametrize(
    ("km", "minutes", "service", "waiting", "is_kept"),
    [
        (12, 12, 0, 60, False),
        (9.9, 12, 0, 0, True),
        (12, 9.9, 0, 0, True),
        (12, 9.9, 0.2, 0, False),
        (12, 12.1, 0, 60, True),
        (12, 12, 0.1, 60, True),
    ],
)
def test_an_empty_stop_is_needless_only_if_it_saves_no_km_no_time_and_no_waiting(
    km, minutes, service, waiting, is_kept
):
    def roads(by_way_of_b):
        return [[0, 10, 5], [10, 0, 99], [99, by_way_of_b - 5, 0]]

    plant = {"waiting_cost_per_hour": waiting}
    day = bare_day([1, 1], roads(km), plant=plant, travel_minutes=roads(minutes))
    day = day.replace(farms=[dict(farm) | {"service_minutes": service} for farm in day.farms])
    links = find_links(to_arrays(day))
    assert links.passed[links.first[1] : links.first[2]].tolist() == [0, 0b10][: 1 + is_kept]


def test_a_pattern_is_left_out_only_if_it_opens_too_little_or_too_much():
    found = patterns((2.0, 3.0, 4.0), 6.5, shifts=1, rounds=2, opened=(5.0, 7.0))
    assert sorted(np.array([2, 3, 4]) @ found.by_size) == [5, 6, 6, 7]


def test_one_pattern_stands_for_those_that_are_too_many_to_list():
    found = patterns(tuple(np.arange(1.0, 10.0)), 50.0, shifts=2, rounds=9, opened=(0.0, np.inf))
    assert found.rounds[-1] == found.rounds[-2] + 1
    assert (found.milk[-1], found.by_size[:, -1].sum()) == (50, 0)
