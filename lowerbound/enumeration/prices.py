"""What a round earns at given duals, laid out so that the pricing can look it up quickly."""

from typing import NamedTuple

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.cuts import Cut, count_of
from rmtp.lowerbound.enumeration.features import (
    BUSY_SHIFTS,
    CAPACITY,
    EARLIEST,
    LATEST,
    LOAD,
    ONE,
    OPENED,
    UNHINDERED,
    WAITS_FROM,
    WORKING,
    Features,
)
from rmtp.lowerbound.enumeration.tables import Tables
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Row, Table, table


class Lot(Row):
    """A farm's milk, as an item of a knapsack."""

    farm: int
    amount: float
    price: float
    """For one unit."""


class SetPrice(Row):
    visit: float
    """For loading at these farms."""
    whole: float
    """For taking all their milk, on top of the visit."""
    surplus: float
    """The most for the visits, the cuts and the milk, beyond the `usual` price of the milk."""
    lots: int
    """The places of their lots that have a positive price, as a bit mask, as is the next."""
    hopeful_lots: int


class Prices(NamedTuple):
    """What a round of one group earns."""

    configuration: Floats
    unhindered: float
    """For each minute of the feature of that name, as are the next four."""
    earliest: float
    latest: float
    working: float
    waits_from: float
    busy: Floats
    """By type of truck and earlier shift, for departing before that shift is ready. At most 0."""
    visits: Floats
    """By farm."""
    usual: float
    """For a unit of milk. It is not negative, and otherwise only sets the pace."""
    lots: Table[Lot]
    """Dearest first."""
    hopeful_lots: Table[Lot]
    """Likewise, with what a farm pays for being taken whole spread over its milk."""
    cuts: Table[Cut]
    """Those with a price."""
    half: int
    """A sum over a set is that over its first so many farms, plus that over the others."""
    by_half_set: Table[SetPrice]


def prices_of(tables: Tables, at: Features, earned: Floats, split: int, cuts: Table[Cut]) -> Prices:
    """`earned` is for one unit of each feature. The `split` farms are never taken whole."""
    farms = at.visit - at.milk
    half = (farms + 1) // 2
    usual = sorted(earned[at.milk : at.visit].tolist())[farms * 3 // 4] + earned[LOAD]
    prices = Prices(
        np.empty(at.configurations),
        earned[UNHINDERED],
        earned[EARLIEST],
        earned[LATEST],
        earned[WORKING],
        earned[WAITS_FROM],
        earned[at.busy : at.cuts].reshape(-1, BUSY_SHIFTS),
        earned[at.visit : at.busy],
        max(0.0, float(usual)),
        table(Lot, farms),
        table(Lot, farms),
        cuts,
        half,
        table(SetPrice, 2 << half),
    )
    _fill_prices(tables, at, earned, split, prices)
    return prices


@subroutine
def halves(prices: Prices, farms: int) -> tuple[SetPrice, SetPrice]:
    by_half_set, low_sets = prices.by_half_set, 1 << prices.half
    return by_half_set[farms & low_sets - 1], by_half_set[low_sets + (farms >> prices.half)]


@subroutine
def fill(tables: Tables, lots: Table[Lot], places: int, room: float) -> float:
    """The most that the lots at `places` can earn in `room`: a fractional knapsack."""
    earned = 0.0
    while places and room > 0:
        lowest = places & -places
        lot = lots[tables.size[lowest - 1]]
        earned += min(room, lot.amount) * lot.price
        room -= lot.amount
        places ^= lowest
    return earned


@compiled
def _fill_prices(tables: Tables, at: Features, earned: Floats, split: int, prices: Prices) -> None:
    for number in range(len(tables.configurations)):
        its = tables.configurations[number]
        by_kind = earned[at.type + its.type] + earned[at.size + its.rank]
        by_size = earned[CAPACITY] * its.capacity + earned[OPENED] * its.opened
        prices.configuration[number] = earned[ONE] + by_kind + by_size
    farms = len(prices.lots)
    for farm in range(farms):
        supply, price = tables.milk[1 << farm], earned[at.milk + farm] + earned[LOAD]
        visit = earned[at.visit + farm]
        bonus = visit / supply if supply > 0 and visit > 0 and not split >> farm & 1 else 0.0
        _insert_lot(prices.lots, farm, supply, price)
        _insert_lot(prices.hopeful_lots, farm, supply, price + bonus)
    for farm in range(farms):
        visit, lot, hopeful_lot = earned[at.visit + farm], 0, 0
        whole = visit + (earned[at.milk + farm] + earned[LOAD]) * tables.milk[1 << farm]
        beyond = whole - prices.usual * tables.milk[1 << farm]
        surplus = visit + max(0.0, beyond - visit, beyond)
        for number in range(len(prices.cuts)):
            cut = prices.cuts[number]
            surplus += cut.price * count_of(cut, tables.milk[cut.farms & 1 << farm])
        for place in range(farms):
            lot |= _is_at(prices.lots, farm, place) << place
            hopeful_lot |= _is_at(prices.hopeful_lots, farm, place) << place
        first, bit = farm // prices.half << prices.half, 1 << farm % prices.half
        for others in range(first, first + bit):
            old, new = prices.by_half_set[others], prices.by_half_set[others + bit]
            new.visit, new.whole = old.visit + visit, old.whole + whole
            new.surplus = old.surplus + surplus
            new.lots, new.hopeful_lots = old.lots | lot, old.hopeful_lots | hopeful_lot


@subroutine
def _insert_lot(lots: Table[Lot], farm: int, amount: float, price: float) -> None:
    """The lots of the farms before it are in order."""
    place = farm
    while place and lots[place - 1].price < price:
        lots[place] = lots[place - 1]
        place -= 1
    lot = lots[place]
    lot.farm, lot.amount, lot.price = farm, amount, price


@subroutine
def _is_at(lots: Table[Lot], farm: int, place: int) -> int:
    return 1 if lots[place].farm == farm and lots[place].price > 0 else 0
