"""Run the labelling over sets of farms, one number of stops after another."""

import numpy as np
from numpy.typing import NDArray

from rmtp.lowerbound.pricing import completion
from rmtp.lowerbound.pricing.candidates import Candidate, Finish
from rmtp.lowerbound.pricing.completion import Ceiling, CompletionBounds
from rmtp.lowerbound.pricing.features import Prices
from rmtp.lowerbound.pricing.labels import NO_LABEL, Label
from rmtp.lowerbound.pricing.network import km_without_hubs
from rmtp.lowerbound.pricing.packings import list_packings
from rmtp.lowerbound.pricing.set_labelling import Ends, Path, SetLabelling, label_sets
from rmtp.lowerbound.pricing.set_loads import MOST_STOPS, NODE_BITS, new_set_loads
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.tables import Table, single, table

_MOST_PATHS, _MOST_FOUND = 3_000_000, 300_000
_BEAM_PER_FARM = 10
"""How many paths of each length heuristic pricing goes on with."""


def can_pack(day: RelaxedDay) -> bool:
    most_stops = max(truck.most_places for truck in day.types)
    return most_stops <= MOST_STOPS and day.nodes <= 1 << NODE_BITS


class SetPricing:
    def __init__(self, day: RelaxedDay) -> None:
        self._day = day
        self._km = km_without_hubs(day)
        self._packings = [
            [list_packings(day, truck, stops) for stops in range(truck.most_places + 1)]
            for truck in day.types
        ]
        self._paths, self._found = table(Path, _MOST_PATHS), table(Candidate, _MOST_FOUND)

    def label(
        self,
        finish: Finish,
        prices: Prices,
        ceiling: Ceiling,
        bounds: CompletionBounds,
        labels: Table[Label],
        end: int,
        exact: bool,
    ) -> tuple[NDArray[np.void], int]:
        """One type's candidates, and the new end of the labels: their length if too many."""
        if len(prices.loaded_into) > 1:
            raise ValueError("a set of farms has no order, so its drives cannot be priced by load")
        day, net, truck = self._day, finish.net, finish.truck
        stop_cost = np.ascontiguousarray(-completion.stop_gains(net, truck, prices).T)
        dear = np.flatnonzero(prices.triples[: len(prices.farms_of_triples)])
        ends = single(Ends)
        ends.paths, ends.labels = 1, end
        run = SetLabelling(
            finish=finish,
            ceiling=ceiling._replace(cost=np.ascontiguousarray(ceiling.cost)),
            km=self._km,
            arcs=np.where(net.is_arc, truck.cost_per_km * self._km - prices.arcs, np.inf),
            least_home=completion.home_costs(truck, prices, ceiling),
            triples=prices.farms_of_triples[dear],
            triple_costs=-prices.triples[dear],
            bounds=np.ascontiguousarray(bounds.arrived[:, 0]),
            loads=new_set_loads(day.need, stop_cost, truck.room[-1]),
            paths=self._paths,
            labels=labels,
            found=self._found,
            latest=np.full((day.nodes, truck.room[-1] + 1), -1),
            ends=ends,
            onward=np.empty(day.nodes),
            joining=np.empty(day.nodes),
            is_member=np.empty(day.nodes, dtype=np.int64),
        )
        paths, first = np.asarray(self._paths), 0
        paths[0] = 0, 0.0, 0.0, 0.0, NO_LABEL, PLANT
        beam = _MOST_PATHS if exact else _BEAM_PER_FARM * day.nodes
        for stops, packings in enumerate(self._packings[truck.number]):
            level = paths[first : ends.paths]
            if len(level) > beam:
                level = level[np.argpartition(level["promise"], beam)[:beam]]
            ends.paths = last = first + len(level)
            paths[first:last] = level[np.argsort(level["farms"])]
            label_sets(run, packings, stops, first, last)
            if ends.is_full:
                return np.asarray(self._found)[:0], len(labels)
            first = last
        return np.asarray(self._found)[: ends.found].copy(), ends.labels
