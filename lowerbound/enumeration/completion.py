"""The real routes that a choice of pickups can take in a plan under a limit."""

import sys

import numpy as np

from rmtp.lowerbound.enumeration.compiled import compiled
from rmtp.lowerbound.enumeration.pricing import Pickup
from rmtp.lowerbound.enumeration.routes import (
    RealRoute,
    Route,
    RouteLister,
    Rules,
    round_cost,
)
from rmtp.lowerbound.enumeration.screen import (
    Choice,
    RoundBounds,
    Slot,
    earliest_return,
    empty_choice,
    optimistic_cost,
)
from rmtp.lowerbound.enumeration.sets import windowed_farms
from rmtp.lowerbound.enumeration.tables import Tables, routes_of, spare_of
from rmtp.model.numeric.arrays import DayArrays, Floats
from rmtp.model.numeric.subroutines import subroutine
from rmtp.model.numeric.tables import Table

MOST_CANDIDATES = 3000
"""A MILP is given no more routes than this for one round."""


class TooManyRoutesError(Exception):
    pass


def candidate_routes(
    lister: RouteLister, tables: Tables, slots: Table[Slot], pickups: Table[Pickup], limit: float
) -> list[list[RealRoute]] | None:
    """By round. None if no plan that makes the pickups costs less than `limit`."""
    arrays, choice = lister.arrays, _unrestricted(tables, slots, pickups)
    slack = limit - optimistic_cost(arrays, tables, choice, len(slots), limit)
    candidates = []
    for slot in range(len(slots)):
        if slack <= 0:
            return None
        round_, shift = choice.rounds[slot], choice.shifts[slots[slot].shift]
        rules, most = _rules(arrays, tables, choice, slot), round_.cost + slack
        rules = rules._replace(allowed=_within_reach(arrays, tables, rules, shift.start, most))
        routes = lister.routes_below(rules, shift.start, most)
        if routes is None:
            raise TooManyRoutesError
        back = np.empty(len(routes))
        _fill_returns(arrays, routes, round_, back)
        routes, back = routes[back < np.inf], np.maximum(shift.start, back[back < np.inf])
        if not len(routes):
            return None
        waiting = np.maximum(0, back - routes["latest"]) * arrays.waiting_cost_per_minute
        extra = routes["km"] * rules.km_cost + waiting - round_.cost
        kept = np.flatnonzero(extra < slack)
        if len(kept) > MOST_CANDIDATES:
            raise TooManyRoutesError
        candidates.append([(extra[k] - extra.min(), lister.with_stops(routes[k])) for k in kept])
        # What this round must cost, and how late it must be, narrows the lists of the others.
        slack, shift.start = slack - extra.min(), back[kept].min(initial=np.inf)
    if slack <= 0:
        return None
    return [[route for extra, route in routes if extra < slack] for routes in candidates]


@compiled
def _within_reach(
    arrays: DayArrays, tables: Tables, rules: Rules, shift_start: float, limit: float
) -> int:
    """The allowed farms that some optimistic route under `limit` adds to the required ones."""
    reached = rules.allowed
    for farm in range(len(arrays.supply) - 1):
        farms, least = rules.required | 1 << farm, 0.0
        if tables.number[farms] >= 0:
            least = _least_cost(arrays, tables, rules, shift_start, farms)
        elif arrays.max_visits > 1:  # Any one of these too many stops could be an empty one.
            for other in range(len(arrays.supply) - 1):
                if rules.required >> other & 1:
                    fewer = farms ^ 1 << other
                    least = max(least, _least_cost(arrays, tables, rules, shift_start, fewer))
        if least >= limit:
            reached &= ~(1 << farm)
    return reached | rules.required


@subroutine
def _least_cost(
    arrays: DayArrays, tables: Tables, rules: Rules, shift_start: float, farms: int
) -> float:
    least, rate = np.inf, arrays.waiting_cost_per_minute
    begin, end = routes_of(tables, farms, rules.window)
    for number in range(begin, end):
        least = min(least, round_cost(tables.routes[number], rules.km_cost, rate, shift_start))
    return least


@compiled
def _fill_returns(
    arrays: DayArrays, routes: Table[Route], round_: RoundBounds, back: Floats
) -> None:
    for number in range(len(routes)):
        back[number] = earliest_return(arrays, routes[number], round_)


def _unrestricted(tables: Tables, slots: Table[Slot], pickups: Table[Pickup]) -> Choice:
    """The choice with no limit from its node, since other nodes will rely on the result."""
    choice = empty_choice(slots)
    for slot in range(len(slots)):
        choice.pickups[slot] = pickups[slot]
        pickup = choice.pickups[slot]
        spare = spare_of(tables, pickup.configuration, pickup.whole, pickup.part)
        pickup.room = tables.milk[pickup.whole] + min(spare, tables.milk[pickup.part])
    return choice


def _rules(arrays: DayArrays, tables: Tables, choice: Choice, slot: int) -> Rules:
    pickup = choice.pickups[slot]
    configuration = tables.configurations[pickup.configuration]
    farms = np.arange(len(arrays.supply) - 1)
    loads_at = (choice.pickups["whole"] | choice.pickups["part"])[:, None] >> farms & 1
    has_spare_visit = int((loads_at.sum(axis=0) < arrays.max_visits) @ (1 << farms))
    required = int(pickup.whole | pickup.part)
    return Rules(
        window=int(choice.slots[slot].window),
        required=required,
        allowed=required | int(configuration.access) & has_spare_visit,
        least_load=arrays.supply * np.append(0, pickup.whole >> farms & 1),
        most_load=arrays.supply * np.append(0, loads_at[slot]),
        km_cost=float(configuration.cost_per_km),
        most_labels=sys.maxsize,
        windowed=windowed_farms(arrays),
        uncertain=int(pickup.part) if arrays.loading_minutes else 0,
    )
