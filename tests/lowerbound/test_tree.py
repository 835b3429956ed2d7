"""The tree, with one expander and with more than there are cores."""

import itertools
import os
import threading
from dataclasses import dataclass

import pytest

from rmtp.data.days import shipped_day
from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
from rmtp.lowerbound.tree import Node, Tree
from rmtp.model.control import Control

COSTS = [(7 * plan + 3) % 31 + 10 for plan in range(16)]
MANY = 2 * os.cpu_count() + 1


@dataclass(eq=False)
class Plans(Node):
    costs: list


def halve(node):
    node.bound = min(node.costs) - len(node.costs) + 1
    yield
    half = len(node.costs) // 2
    node.is_final = not half
    parts = (node.costs[:half], node.costs[half:])
    return [Plans(node.bound, part) for part in parts] if half else [node]


@pytest.mark.parametrize("workers", [1, 2, MANY])
def test_it_rises_to_the_cheapest_plan_and_never_past_it(workers):
    tree = Tree([Plans(-99, COSTS)], halve, lambda: 99, [halve] * (workers - 1))
    bounds = [leaf.bound for leaf in tree.search(Control())]
    assert bounds == sorted(bounds)
    assert bounds[-1] == tree.bound == min(COSTS)
    assert sorted(cost for leaf in tree.leaves for cost in leaf.costs) == sorted(COSTS)


def test_a_leaf_that_is_still_being_solved_holds_the_bound_down():
    was_read, has_risen = threading.Event(), threading.Event()

    def expand(node):
        if node.bound == 1:
            was_read.wait(60)
            node.bound = 9
            has_risen.set()
        node.is_final = True
        yield
        return [node]

    search = Tree([Node(1), Node(2)], expand, lambda: 99, [expand]).search(Control())
    weakest = next(search)
    was_read.set()
    has_risen.wait(60)
    assert weakest.bound == 1
    assert max(leaf.bound for leaf in search) == 2


def test_an_error_in_a_thread_is_raised():
    def expand(node):
        yield 1 / 0

    with pytest.raises(ZeroDivisionError):
        list(Tree([Node(1), Node(2)], expand, lambda: 99, [expand]).search(Control()))


def test_branch_and_price_in_threads_is_true_and_leaves_no_thread():
    name, threads = "matrix-01-n5", threading.active_count()
    rising = rising_bounds(shipped_day(name), Control(), True, workers=MANY)
    bounds = [(bound.value, threading.active_count()) for bound in itertools.islice(rising, 200)]
    rising.close()
    assert 7500 < max(bounds)[0] < 7592.68
    assert max(count for _, count in bounds) > threads == threading.active_count()
