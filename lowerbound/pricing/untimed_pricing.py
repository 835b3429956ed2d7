"""Set up the labelling for a truck whose rounds keep no rule of time and count no places."""

import numpy as np

from rmtp.lowerbound.pricing.completion import CompletionBounds, stop_gains
from rmtp.lowerbound.pricing.features import Prices
from rmtp.lowerbound.pricing.labels import Bucket, Label
from rmtp.lowerbound.pricing.network import Network, counts_places, km_without_hubs
from rmtp.lowerbound.pricing.untimed_labelling import (
    BARRED,
    NearRoads,
    Offer,
    UntimedLabelling,
    label_untimed,
)
from rmtp.lowerbound.relaxation.paths import MOST_HUBS
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay, TruckType
from rmtp.model.numeric.arrays import PLANT
from rmtp.model.numeric.tables import Table, table

_HEURISTIC_LABELS, _HEURISTIC_SPLITS = 4, 1


def is_untimed(day: RelaxedDay, net: Network, truck: TruckType) -> bool:
    is_timed = net.tracks_window or net.tracks_duration
    return not (is_timed or len(day.hubs) or counts_places(net, truck))


class UntimedPricing:
    def __init__(self, day: RelaxedDay, net: Network) -> None:
        self._net, self._roads, self._km = net, _near_roads(net), km_without_hubs(day)

    def label(
        self,
        truck: TruckType,
        prices: Prices,
        bounds: CompletionBounds,
        labels: Table[Label],
        end: int,
        exact: bool,
    ) -> tuple[Table[Bucket], int]:
        """The buckets of labels that have loaded, and the new end of the labels."""
        net, nodes, memories = self._net, len(self._km), self._roads.memory_after.shape[1]
        arcs = truck.cost_per_km * self._km - prices.arcs
        arcs[:, ~truck.access] = np.inf
        run = UntimedLabelling(
            roads=self._roads,
            km=self._km,
            arcs=arcs,
            far_arcs=np.where(self._roads.is_far, arcs, np.inf),
            loaded_out_of=prices.loaded_out_of,
            gains=np.ascontiguousarray(stop_gains(net, truck, prices).T),
            need=net.need,
            least_taken=net.least_taken,
            arrived_limit=np.ascontiguousarray(-bounds.arrived[:, 0, 0].T),
            loaded_limit=np.ascontiguousarray(-bounds.loaded[:, 0, 0].T),
            most_labels=memories if exact else _HEURISTIC_LABELS,
            most_split=memories if exact else _HEURISTIC_SPLITS,
            labels=labels,
            arrived=table(Bucket, (truck.room[-1] + 1) * nodes),
            loaded=table(Bucket, (truck.room[-1] + 1) * nodes),
            offers=table(Offer, memories),
            place=np.zeros(memories, dtype=np.int64),
            cheapest=np.empty(nodes),
            from_afar=np.empty(nodes),
        )
        return run.loaded, label_untimed(run, end)


def _near_roads(net: Network) -> NearRoads:
    bit = net.memory_bit >> MOST_HUBS
    known = (bit > 0) | np.eye(len(bit), dtype=bool)
    is_near = known[:, net.neighbours].any(axis=2) | known.T | known
    is_arc = net.is_arc.copy()
    is_arc[PLANT] = is_arc[:, PLANT] = False
    node, origin = np.nonzero((is_near & is_arc).T)
    size = net.neighbours.shape[1]
    memories = np.arange(1 << size)
    after = bit[node[:, None], net.neighbours[origin]] @ (memories >> np.arange(size)[:, None] & 1)
    after |= bit[node, origin][:, None]
    after[memories & bit[origin, node][:, None] > 0] = BARRED
    first = np.searchsorted(node, np.arange(len(bit) + 1))
    return NearRoads(first, origin.copy(), after.astype(np.int16), is_arc & ~is_near)
