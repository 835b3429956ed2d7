"""How finely to model a day. Every choice here gives a true bound; these only trade time for it."""

import numpy as np

from rmtp.lowerbound.pricing.network import Detail, minutes_in_windows, possible_arcs
from rmtp.lowerbound.pricing.set_pricing import can_pack
from rmtp.lowerbound.relaxation.grid import choose_step
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import DayArrays

_MOST_TRUCK_TYPES = 100
_MOST_LOADS = 2000
_TINY_DAY, _SMALL_DAY, _LARGE_DAY, _HUGE_DAY = 6, 12, 150, 1000
_SEEDED_DAY = 50
_FEW_LOADS = 4
_FEW_ARCS = 0.75
_MOST_PLACES = 12
_LONG_ROUND = 12
_MOST_PACKED_FARMS = 500
_SMALL_FARM, _SMALL_FARM_IN_HASTE = 0.8, 1.25
_FULL_TANK = 0.95
_MOST_CELLS, _MOST_CELLS_IF_SEEDED = 1400, 700
_KNAPSACK_WORK, _DAY_TABLE_WORK = 4e7, 2e8


def is_within_reach(arrays: DayArrays) -> bool:
    largest_load = min(arrays.compartments.sum(axis=1).max(), arrays.tank_capacity)
    return (
        arrays.truck_type.max() < _MOST_TRUCK_TYPES
        and arrays.supply.sum() <= _MOST_LOADS * largest_load
    )


def is_seeded(day: RelaxedDay) -> bool:
    """Whether the root starts with a dual ascent, because column generation would be slow."""
    return day.nodes - 1 > _SEEDED_DAY


def fills_tank(day: RelaxedDay) -> bool:
    """Whether a shift has so few rounds that it matters how their loads add up."""
    return day.fewest_shifts > 1 and day.tank <= _FEW_LOADS * day.largest_load


def skips_rounds(day: RelaxedDay, cells: int) -> bool:
    """Whether to start with shifts, in one root for any number of them.

    Where the tank shapes the rounds, a slow root without it would be of little use.
    """
    is_cheap = day.most_rounds * day.tank * cells <= _DAY_TABLE_WORK
    limits_turns = day.fewest_shifts < day.arrays.max_rounds
    return is_seeded(day) and fills_tank(day) and is_cheap and not limits_turns


def step_for(arrays: DayArrays, is_certified: bool = False) -> float:
    # Fixed costs need a tree of some size before the bound is any good, and a checker is slower.
    slowness = (4 if is_certified else 2) if arrays.fixed_cost.any() else 1
    is_large = slowness * (len(arrays.supply) - 1) > _LARGE_DAY
    return choose_step(arrays, *((60, 200) if is_large else (100, 400)))


def hubs_for(arrays: DayArrays) -> int:
    """Each hub doubles the work of finding shortest paths, and the labels of a long round."""
    farms = len(arrays.supply) - 1
    by_room = farms * arrays.compartments.sum(axis=1).max() / arrays.supply.sum()
    stops = min(by_room, arrays.mixing_limit * arrays.compartments.shape[1], farms)
    return 4 if farms <= _LARGE_DAY and stops <= _LONG_ROUND else 0


def detail_for(day: RelaxedDay, is_certified: bool = False) -> Detail:
    """Track a rule where it is likely to bind, and on small days always."""
    arrays, farms = day.arrays, day.nodes - 1
    is_small = farms <= _SMALL_DAY
    places = day.arrays.mixing_limit * day.most_compartments
    stops = min(day.largest_load / day.need[1:].mean(), places)
    usual_round = day.round_trip_minutes[1:].mean() + stops * arrays.service_minutes.mean()
    handling = day.largest_load * day.step * (arrays.loading_minutes + arrays.unloading_minutes)

    def binds(minutes_allowed: float, usual_rounds: float) -> bool:
        return bool(
            minutes_allowed
            < (
                np.inf
                if farms <= _TINY_DAY or (is_small and not day.is_clocked)
                else usual_rounds * usual_round
            )
        )

    # Wide windows multiply the labels of split loads, and add little to the bound.
    are_tight = possible_arcs(day)[1:, 1:].mean() < _FEW_ARCS
    clock = day.is_clocked and bool(farms <= _TINY_DAY or are_tight or arrays.max_visits == 1)
    # Fixed costs need a large tree, and labelling is many times quicker if it counts no places.
    small_farm = _SMALL_FARM_IN_HASTE if arrays.fixed_cost.any() else _SMALL_FARM
    detail = Detail(
        # Long rounds have many more sets of neighbours to remember.
        memory=8
        if (stops <= 7 or day.is_clocked) and farms <= _LARGE_DAY
        else 4
        if stops <= _LONG_ROUND
        else 2,
        clock=clock,
        window=clock or binds(minutes_in_windows(day)[:, -1].min(), 3),
        duration=binds(arrays.max_round_minutes - handling, 1.5),
        places=places <= _MOST_PLACES and farms <= _HUGE_DAY,
        small_farm=0.0 if is_small else small_farm,
    )
    # Up to this many stops link all the compartments, and then any loads can be packed.
    is_crowded = stops > (arrays.mixing_limit - 1) * day.most_compartments + 1
    is_timed = detail.window or detail.duration
    # The sets of farms grow fast in number, and a checker has less room for them.
    is_affordable = farms <= (_LARGE_DAY if is_certified else _MOST_PACKED_FARMS) and can_pack(day)
    return detail._replace(packing=bool(is_crowded and not is_timed and is_affordable))


def cells_for(day: RelaxedDay) -> int:
    """Each cell costs a knapsack, which is large when the tank holds many rounds."""
    if day.nodes - 1 > (_TINY_DAY if day.is_clocked else _SMALL_DAY) and _need_not_wait(day):
        return 1
    most = _MOST_CELLS_IF_SEEDED if is_seeded(day) else _MOST_CELLS
    return int(np.clip(_KNAPSACK_WORK / (day.tank * day.largest_load), 1, most))


def _need_not_wait(day: RelaxedDay) -> bool:
    """Whether full shifts, one after another, can each start as a usual full round comes back."""
    arrays = day.arrays
    ride = day.round_trip_minutes[1:].mean() + day.largest_load * day.step * arrays.loading_minutes
    handling = day.tank * day.step * (arrays.unloading_minutes + arrays.processing_minutes)
    returns = [(start + ride, min(end, arrays.last_return)) for start, end in arrays.windows]
    free = arrays.opens
    for _ in range(day.fewest_shifts):
        starts = (max(free, first) for first, last in returns if max(free, first) <= last)
        free = min(starts, default=np.inf) + handling + arrays.tank_cleaning_minutes
    return bool(free < np.inf)


def needs_shifts(day: RelaxedDay, cells: int) -> bool:
    """Whether shifts can add to the bound of the rounds, at a price that is worth paying."""
    limits_turns = day.arrays.max_rounds > 1 and day.arrays.fixed_cost.any()
    is_cheap = day.tank * day.largest_load < _KNAPSACK_WORK
    return day.fewest_shifts > 1 or cells > 1 or bool(limits_turns and is_cheap)


def rounds_will_do(day: RelaxedDay, cells: int) -> bool:
    """Whether shifts need only be counted, because nothing waits and the tank has room to spare."""
    return cells == 1 and bool(day.need.sum() <= _FULL_TANK * day.fewest_shifts * day.tank)
