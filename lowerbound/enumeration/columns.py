"""The columns of a group: new ones from the pricing, and those that it admits of its parent's."""

import numpy as np

from rmtp.lowerbound.enumeration.compiled import MINUTE_NOISE, NOISE, compiled
from rmtp.lowerbound.enumeration.cuts import count_of, room_for
from rmtp.lowerbound.enumeration.features import (
    AWAY,
    BUSY_SHIFTS,
    CAPACITY,
    CONFIGURATION,
    COST,
    DRIVING_AND_CLEANING,
    EARLIEST,
    FARMS,
    LATEST,
    LOAD,
    ONE,
    OPENED,
    UNHINDERED,
    WAITS_FROM,
    WHOLE,
    WINDOW,
    WORKING,
    Features,
)
from rmtp.lowerbound.enumeration.prices import Prices
from rmtp.lowerbound.enumeration.pricing import Pickup, Restrictions
from rmtp.lowerbound.enumeration.subproblem import Option
from rmtp.lowerbound.enumeration.tables import Tables, spare_of
from rmtp.model.numeric.arrays import Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Table


def new_columns(
    tables: Tables, at: Features, restrictions: Restrictions, prices: Prices, pickups: Table[Pickup]
) -> Floats:
    """Of the pickups that would lower the cost, with the route and parts that the prices favour."""
    columns = np.zeros((len(pickups), at.length))
    return columns[: _write(tables, at, restrictions, prices, pickups, columns)]


def admitted(tables: Tables, at: Features, restrictions: Restrictions, known: Floats) -> Floats:
    """Those of the `known` columns that the restrictions allow."""
    columns = np.empty((len(known), at.length))
    return columns[: _admit(tables, at, restrictions, known, columns)]


@compiled
def _write(
    tables: Tables,
    at: Features,
    restrictions: Restrictions,
    prices: Prices,
    pickups: Table[Pickup],
    columns: Floats,
) -> int:
    count = 0
    for number in range(len(pickups)):
        pickup, column = pickups[number], columns[count]
        if pickup.reduced_cost >= -NOISE:
            continue
        count += 1
        its, route = tables.configurations[pickup.configuration], tables.routes[pickup.route]
        column[FARMS], column[WHOLE] = pickup.whole | pickup.part, pickup.whole
        column[CONFIGURATION], column[WINDOW] = pickup.configuration, route.window
        column[ONE] = column[at.type + its.type] = column[at.size + its.rank] = 1
        column[CAPACITY], column[LOAD] = its.capacity, tables.milk[pickup.whole]
        column[OPENED], column[WORKING] = its.opened, route.busy
        column[DRIVING_AND_CLEANING] = its.cleaning_cost + its.cost_per_km * route.km
        column[UNHINDERED], column[EARLIEST] = route.unhindered, route.earliest
        column[LATEST] = min(route.latest, restrictions.horizon)
        column[AWAY] = route.busy + tables.milk[pickup.whole] * restrictions.loading_minutes
        for place in range(len(prices.lots)):
            lot = prices.lots[place]
            if pickup.whole >> lot.farm & 1:
                column[at.visit + lot.farm], column[at.milk + lot.farm] = 2, lot.amount
            elif pickup.part >> lot.farm & 1:
                spare = max(0.0, pickup.route_room - column[LOAD]) if lot.price > 0 else 0.0
                column[at.visit + lot.farm], column[at.milk + lot.farm] = 1, min(spare, lot.amount)
                column[LOAD] += min(spare, lot.amount)
        _complete(tables, at, restrictions, column)
    return count


@compiled
def _admit(
    tables: Tables, at: Features, restrictions: Restrictions, known: Floats, columns: Floats
) -> int:
    count = 0
    for number in range(len(known)):
        column = known[number]
        farms, whole, its = int(column[FARMS]), int(column[WHOLE]), int(column[CONFIGURATION])
        loaded = column[UNHINDERED] + column[LOAD] * restrictions.loading_minutes
        if (
            (restrictions.window == tables.windows or column[WINDOW] == restrictions.window)
            and not (whole & restrictions.split | farms & ~whole & restrictions.unsplit)
            and column[LOAD] >= column[CAPACITY] - restrictions.most_unused
            and max(column[EARLIEST], loaded) <= restrictions.latest_start + MINUTE_NOISE
            and _is_among(restrictions.options, farms, its)
        ):
            for feature in range(at.length):
                columns[count, feature] = column[feature] if feature < at.busy else 0.0
            _complete(tables, at, restrictions, columns[count])
            count += 1
    return count


@subroutine
def _is_among(options: Table[Option], farms: int, configuration: int) -> bool:
    """By bisection, for the options are in order."""
    low, high, wanted = 0, len(options), farms << 16 | configuration
    while low < high:
        middle = (low + high) // 2
        key = int(options[middle].farms) << 16 | int(options[middle].configuration)
        if key == wanted:
            return True
        low, high = (middle + 1, high) if key < wanted else (low, middle)
    return False


@subroutine
def _complete(tables: Tables, at: Features, restrictions: Restrictions, column: Floats) -> None:
    """Fill in the features that depend on the group, as the pricing works them out."""
    its, whole = int(column[CONFIGURATION]), int(column[WHOLE])
    kind, part = tables.configurations[its].type, int(column[FARMS]) ^ whole
    for number in range(len(restrictions.cuts)):
        cut, spare = restrictions.cuts[number], spare_of(tables, its, whole, part)
        column[at.cuts + number] = count_of(cut, room_for(tables, cut.farms, whole, part, spare))
    soonest = max(restrictions.earliest_start, column[EARLIEST])
    certain = max(0.0, soonest - column[LATEST]) * restrictions.waiting_cost
    column[COST] = column[DRIVING_AND_CLEANING] + certain
    column[WAITS_FROM] = min(max(column[LATEST], soonest), restrictions.latest_start)
    departure = min(column[LATEST], restrictions.latest_start) - column[AWAY]
    for shift in range(len(restrictions.ready)):
        column[at.busy + kind * BUSY_SHIFTS + shift] = departure < restrictions.ready[shift]
