"""Turn the solver's findings into a certificate, and claim only what the checker then proves.

Each leaf costs the checker one pricing, and the roots hold nearly all of the bound. So the tree is
cut back to the weakest leaves that there is time to check.
"""

import heapq
import logging
import math
import time
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count
from typing import Any

import numpy as np

from rmtp.lowerbound.certificate import checker
from rmtp.lowerbound.certificate.evidence import Count, Finding, Proof, Relaxation
from rmtp.model.day import Day

Document = dict[str, Any]

MOST_PROOFS = 60
_DEEPEST = 150
_MOST_OF_THE_GAIN = 0.8
_SPARE_TIME = 0.25
"""The share of the time that is kept for leaves that take longer than the roots did."""


@dataclass(eq=False)
class _Node:
    bound: float = -math.inf
    proof: Proof | None = None
    branch: tuple[Count, int] | None = None
    children: list["_Node"] = field(default_factory=list)


@dataclass(eq=False)
class _Leaf:
    node: _Node
    bound: float
    proof: Proof | None
    """Its own or an ancestor's. None is the proof by counting."""
    depth: int = 0


class OutOfTimeError(Exception):
    """The checker was stopped."""


class Writer:
    def __init__(self, day: Day) -> None:
        self.day = day
        self._trees: list[tuple[Relaxation, _Node]] = []

    def take(self, message: Relaxation | Finding) -> None:
        if isinstance(message, Relaxation):
            self._trees.append((message, _Node()))
            return
        node = self._trees[-1][1]
        for side in message.sides:
            if node.branch is None and side.counted:
                node.branch, node.children = (side.counted, side.at_most), [_Node(), _Node()]
            if node.branch != (side.counted, side.at_most):
                return
            node = node.children[side.is_more]
        if message.bound > node.bound:
            node.bound, node.proof = message.bound, message.proof

    def expected_bound(self) -> float:
        """By the solver's own figures."""
        return max(map(_promise, self._trees), default=-math.inf)

    def write(self, lower_bound: float, deadline: float) -> tuple[Document, float]:
        """The best certificate that can be checked in time, and what it proves.

        It claims no more than `lower_bound`. Counting is always there to fall back on.
        """
        relaxation, root = max(self._trees, key=_promise, default=(None, _Node()))
        draft = _Draft(self.day, _money_unit(lower_bound, root), deadline)
        best = draft.checked(_Node(), {})
        if relaxation is not None:
            draft.document["relaxation"] = relaxation.choices
            # The rounds alone, then the roots, and then as many leaves as the time allows.
            with suppress(OutOfTimeError):
                sizes, started = [1, 2], time.monotonic()
                while sizes:
                    try:
                        tried = draft.checked(root, _cut_back(root, size := sizes.pop(0))[1])
                        best = max(best, tried, key=lambda pair: pair[1])
                    except checker.CertificateError as error:
                        logging.getLogger("rmtp").debug("a tree was not certified: %s", error)
                    now = time.monotonic()
                    each = (now - started) / max(len(draft.proofs) - 1, 1)
                    more = (1 - _SPARE_TIME) * (deadline - now) / max(each, 1e-3)
                    if (
                        not sizes
                        and (larger := int(min(size + more, _next_size(root, size)))) > size
                    ):
                        sizes.append(larger)
        document, proved = best
        return document | {"lower_bound": min(proved, lower_bound)}, proved


def _promise(tree: tuple[Relaxation, _Node]) -> float:
    return _cut_back(tree[1], MOST_PROOFS)[0]


def _next_size(root: _Node, size: int) -> int:
    """The fewest proofs that give most of what is left to gain. Any try may run out of time."""
    least, best = _cut_back(root, size)[0], _cut_back(root, MOST_PROOFS)[0]
    enough = best - (1 - _MOST_OF_THE_GAIN) * (best - least)
    sizes = range(size, MOST_PROOFS + 1)
    return next((each for each in sizes if _cut_back(root, each)[0] >= enough), size)


def _money_unit(bound: float, root: _Node) -> float:
    """Fine beside the bound; but coarser for the large duals of a leaf that has no plan."""
    proofs = _cut_back(root, MOST_PROOFS)[1].values()
    largest = max((abs(dual) for proof in proofs if proof for _, dual in proof.duals), default=0)
    bound = bound if bound > 1e-20 else 1.0
    unit = np.clip(100 * largest / checker.DEAR, 1e-8 * bound, 1e-5 * bound)
    return 10.0 ** math.floor(math.log10(unit))


def _cut_back(root: _Node, most_proofs: int) -> tuple[float, dict[_Node, Proof | None]]:
    """The highest bound that so many proofs give, and the leaves for it, with their proofs."""
    order = count()
    leaves = [(root.bound, next(order), _Leaf(root, root.bound, root.proof))]
    best: tuple[float, dict[_Node, Proof | None]] = root.bound, {root: root.proof}
    while len({id(leaf.proof) for *_, leaf in leaves}) <= most_proofs:
        weakest = leaves[0][2]
        if weakest.bound > best[0]:
            best = weakest.bound, {leaf.node: leaf.proof for *_, leaf in leaves}
        if not weakest.node.children or weakest.depth >= _DEEPEST:
            break
        heapq.heappop(leaves)
        for child in weakest.node.children:
            proof = child.proof if child.proof and child.bound > weakest.bound else weakest.proof
            leaf = _Leaf(child, max(child.bound, weakest.bound), proof, weakest.depth + 1)
            heapq.heappush(leaves, (leaf.bound, next(order), leaf))
    return best


class _Draft:
    """All the proofs that have been tried, with one checker that remembers their pricing."""

    def __init__(self, day: Day, unit: float, deadline: float) -> None:
        self._unit, self._deadline = unit, deadline
        self.proofs: list[Document] = [checker.BY_COUNTING]
        self._index = {id(None): 0}
        self.document: Document = {
            "format": checker.FORMAT,
            "instance": day.name,
            "lower_bound": 0.0,
            "money_unit": unit,
            "tree": 0,
            "proofs": self.proofs,
        }
        self._checker = checker.Checker(checker.Day(as_json(day)), self.document, self._pause)

    def _pause(self) -> None:
        if time.monotonic() > self._deadline:
            raise OutOfTimeError

    def checked(self, root: _Node, leaves: dict[_Node, Proof | None]) -> tuple[Document, float]:
        """The certificate that has just these leaves, and the bound that the checker finds."""
        for proof in leaves.values():
            if proof and self._index.setdefault(id(proof), len(self.proofs)) == len(self.proofs):
                self.proofs.append(self._written(proof))
        indices = {node: self._index[id(proof)] for node, proof in leaves.items()} or {root: 0}
        proved = _float_below(self._checker.bound(_tree(root, indices)))
        used = sorted(set(indices.values()))
        tree = _tree(root, {node: used.index(index) for node, index in indices.items()})
        return self.document | {"tree": tree, "proofs": [self.proofs[k] for k in used]}, proved

    def _written(self, proof: Proof) -> Document:
        ceilings = []
        for ceiling in proof.ceilings:
            rounds = np.floor(ceiling.rounds / [1, 1, self._unit])
            # Just under the best rounds, a ceiling spares the checker all their equals.
            rounds[:, 2] -= rounds[:, 0]
            rounds = rounds[abs(rounds[:, 2]) < checker.DEAR].astype(np.int64).tolist()
            band = float(np.clip(ceiling.band_minutes + 1e-5, 1e-5, 1e7))
            ceilings.append(ceiling._asdict() | {"band_minutes": band, "rounds": rounds})
        duals = [[list(name), round(dual / self._unit)] for name, dual in proof.duals]
        return proof._asdict() | {"duals": duals, "ceilings": ceilings}


def _tree(node: _Node, leaves: dict[_Node, int]) -> Document | int:
    if node in leaves or node.branch is None:
        return leaves[node]
    then, otherwise = (_tree(child, leaves) for child in node.children)
    name, at_most = node.branch
    return {"count": list(name), "at_most": at_most, "then": then, "otherwise": otherwise}


def _float_below(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)


def as_json(day: Day) -> Document:
    """The day as its file has it. A key that the checker does not know is there if it is set."""
    return day.model_dump(mode="json", exclude_defaults=True)
