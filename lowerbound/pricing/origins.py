"""The farms from which a round may drive to each farm: all for a proof, and a few for a guess."""

import numpy as np

from rmtp.lowerbound.pricing.network import possible_arcs
from rmtp.lowerbound.relaxation.relaxed_day import RelaxedDay
from rmtp.model.numeric.arrays import Ints

_NEAREST, _FARTHER = 10, 5
_FEW_FARMS = 50


class Origins:
    def __init__(self, day: RelaxedDay) -> None:
        km = np.where(possible_arcs(day), day.km, np.inf)
        self._by_distance = np.argsort(km[1:].T, axis=1, kind="stable").astype(np.int16) + 1
        self._draw = np.random.default_rng(0)

    def draw(self, exact: bool) -> Ints | None:
        """By node: the nearest farms, and others that change with each call. None stands for all.

        Each doubling of the rank is as likely as the next, so every long road has its turn.
        """
        nodes, farms = self._by_distance.shape
        if exact or farms <= _FEW_FARMS:
            return None
        shares = (np.arange(_FARTHER) + self._draw.random((nodes, _FARTHER))) / _FARTHER
        farther = (_NEAREST * (farms / _NEAREST) ** shares).astype(np.int64)
        ranks = np.hstack([np.tile(np.arange(_NEAREST), (nodes, 1)), farther.clip(max=farms - 1)])
        return np.take_along_axis(self._by_distance, ranks, axis=1).astype(np.int64)
