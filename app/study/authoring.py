"""For authors of heuristics: plans from bare routes, and from vectors of random keys."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from rmtp.files import read_day
from rmtp.files.inputs import DaySource, judge_plan
from rmtp.heuristics.completion import BareRoute, draft_plan
from rmtp.heuristics.de.decoder import Score
from rmtp.heuristics.de.evolution import Decoder
from rmtp.heuristics.de.options import DECODERS
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.fields import id_text
from rmtp.model.numeric.arrays import Floats, Ints
from rmtp.model.options import choice_fault
from rmtp.model.plan import Plan
from rmtp.model.validator import certified_cost
from rmtp.results.outcomes import Validation


def complete_routes(day: DaySource, routes: Iterable[BareRoute]) -> Validation:
    """Choose the compartments, shifts and times for some routes, and validate the result.

    Args:
        day: A `Day`, a path, or the name of a shipped day.
        routes: (truck, stops) pairs, each truck's in the order driven. A stop is a farm's id, or
            (id, quantity). What is not stated of a farm's milk is shared among its other stops.

    Returns:
        The `plan` and its `cost`; or, if no completion was found, the `violations` of the nearest.

    Raises:
        InputError: A route is malformed, or names a truck or farm that the day does not have.
    """
    day = read_day(day)
    return judge_plan(day, draft_plan(day, routes))


class KeyDecoder:
    """Turns a vector of one key for each farm into a plan, as DE-1 to DE-8 do.

    Farms are taken by ascending key. `trucks` is the order in which the trucks take turns: every
    truck's id once, and the day's own order by default. With `decoder="look-ahead"`, which is the
    default of DE, each round goes to the cheapest kind of truck, and the order decides the rest.
    """

    def __init__(self, day: DaySource, *, decoder: str = "in-turn") -> None:
        refuse(choice_fault("decoder", decoder, DECODERS))
        self._decoder = Decoder(read_day(day), decoder)
        self._truck_index = {truck.id: n for n, truck in enumerate(self._decoder.day.trucks)}

    def score(self, keys: ArrayLike, *, trucks: Sequence[str] | None = None) -> Score:
        """(milk_left, cost), in microseconds. The lesser score belongs to the better vector."""
        return self._decoder.score(self._checked_keys(keys), self._checked_order(trucks))

    def plan(self, keys: ArrayLike, *, trucks: Sequence[str] | None = None) -> Plan | None:
        """The vector's plan, validated; None if it leaves milk behind."""
        vector = self._checked_keys(keys), self._checked_order(trucks)
        if self._decoder.score(*vector).milk_left > 0:
            return None
        plan = self._decoder.plan(*vector)
        certified_cost(self._decoder.day, plan, "the decoder")
        return plan

    def _checked_keys(self, keys: ArrayLike) -> Floats:
        farms = len(self._decoder.day.farms)
        try:
            vector = np.array(keys, dtype=float)
        except (TypeError, ValueError):
            vector = np.empty(0)
        if vector.shape != (farms,) or not np.isfinite(vector).all():
            raise InputError([Fault(f"must be {farms} finite numbers, one for each farm", "keys")])
        return vector

    def _checked_order(self, trucks: Sequence[str] | None) -> Ints:
        if trucks is None:
            return np.arange(len(self._truck_index), dtype=np.int64)
        order = [self._truck_index.get(id_text(truck), -1) for truck in trucks]
        if sorted(order) != list(self._truck_index.values()):
            cause = f"must name each truck once: {', '.join(self._truck_index)}"
            raise InputError([Fault(cause, "trucks")])
        return np.array(order, dtype=np.int64)
