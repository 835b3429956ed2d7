"""What branch and price does to save memory and time on large days, forced on small ones."""

import itertools

import pytest

from rmtp.data.days import shipped_day
from rmtp.lowerbound.branch_and_price import effort, pool
from rmtp.lowerbound.branch_and_price.bounds import rising_bounds
from rmtp.lowerbound.pricing import round_pricing
from rmtp.lowerbound.pricing.network import Detail
from rmtp.lowerbound.relaxation.relaxed_day import relax
from rmtp.model.control import Control
from rmtp.model.numeric.arrays import to_arrays

OPTIMUM = 12_507.49
"""Of matrix-02-n10: found by a separate program, and proved by the enumeration."""


def bounds_in(steps):
    rising = rising_bounds(shipped_day("matrix-02-n10"), Control(), with_shifts=True)
    return [bound.value for bound in itertools.islice(rising, steps)]


def test_every_detail_can_be_given_up_in_turn():
    details = [Detail(memory=4, window=True, duration=True, places=True, clock=True)]
    while details[-1].coarser() != details[-1]:
        details.append(details[-1].coarser())
    assert [sum(map(bool, detail)) for detail in details] == [5, 4, 4, 4, 4, 3, 2, 1, 0]


def test_with_too_many_labels_pricing_gets_coarser_and_the_bound_stays_true(monkeypatch):
    details, build = [], round_pricing.build_network
    monkeypatch.setattr(round_pricing, "_MOST_LABELS", 15_000)
    monkeypatch.setattr(
        round_pricing, "build_network", lambda day, d: details.append(d) or build(day, d)
    )
    values = bounds_in(80)
    assert len(set(details)) > 1
    assert 0.97 * OPTIMUM < max(values) <= OPTIMUM


def test_with_no_room_for_labels_there_is_no_bound(monkeypatch):
    monkeypatch.setattr(round_pricing, "_MOST_LABELS", 5)
    assert bounds_in(200) == []


@pytest.mark.parametrize(("step", "kept"), [("tidy_rows", "rows"), ("tidy_columns", "columns")])
def test_dropping_rows_or_columns_leaves_the_bound_true(monkeypatch, step, kept):
    dropped, tidy = [], getattr(pool.Pool, step)

    def watched(self, *arguments):
        before = len(getattr(self, kept))
        tidy(self, *arguments)
        dropped.append(len(getattr(self, kept)) < before)

    monkeypatch.setattr(pool, "_MOST_SPARE_ROWS", 4)
    monkeypatch.setattr(pool, "_COLUMNS_PER_NODE", 0)
    monkeypatch.setattr(pool, "_LEAST_COLUMNS", 120)
    monkeypatch.setattr(pool.Pool, step, watched)
    values = bounds_in(150)
    assert any(dropped)
    assert values == sorted(values)
    assert 0.99 * OPTIMUM < values[-1] <= OPTIMUM


@pytest.mark.parametrize(("closes", "has_time_line"), [("22:00", False), ("12:00", True)])
def test_time_is_left_out_only_where_no_shift_need_wait(closes, has_time_line):
    # Three shifts of 234 minutes: the third cannot start before 14:30.
    day = shipped_day("map-02-n20").replace(windows=[("04:00", closes)])
    assert (effort.cells_for(relax(to_arrays(day), 0.1, 0)) > 1) == has_time_line
