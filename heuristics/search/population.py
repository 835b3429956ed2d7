"""Good plans that differ from each other, and the heats that have bred better ones."""

from typing import NamedTuple

import numpy as np

from rmtp.heuristics.search.edits import copy_plan
from rmtp.heuristics.search.evaluation import is_valid, merit
from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State, empty_state

_HEATS = np.array([0.15, 0.25, 0.45, 0.8, 2.0, 6.0])
"""Routes freeze at the lowest, and the choice of fleet and shifts at the highest."""
_MAX_REWARD = 2.0
"""In typical small changes of cost. One large gain must not outweigh all others."""
_FINE, _MINUTES_PER_LOAD = 3.0, 50.0
"""For a minute late, in typical small changes of cost; and the minutes that a load left equals."""


class Member(NamedTuple):
    state: State
    merit: float
    legs: frozenset[int]


class Population:
    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self.members: list[Member] = []
        self._problem, self._random = problem, random
        self._rewards, self._trials = np.ones(len(_HEATS)), np.ones(len(_HEATS))

    def add(self, state: State) -> None:
        self.members.append(self._copy(state))

    def take_lead(self, best: State) -> None:
        """Take in the search's best plan, if it came from elsewhere."""
        if not self.members:
            self.add(best)
        elif merit(self._problem, best) < min(member.merit for member in self.members):
            self.offer(best)

    def keep_best(self, count: int) -> None:
        self.members = sorted(self.members, key=lambda member: member.merit)[:count]

    def draw_parents(self) -> tuple[Member, Member]:
        """Two different members, if there are two."""
        order = self._random.permutation(len(self.members))
        return self.members[order[0]], self.members[order[-1]]

    def draw_heat(self) -> float:
        """Each in proportion to what it has gained for a child."""
        weights = self._rewards / self._trials
        return float(self._random.choice(_HEATS, p=weights / weights.sum()))

    def offer(self, state: State) -> float:
        """Replace the member most like the plan, if that is dearer, and return the gain.

        Were the dearest replaced, the kin of one good plan would soon crowd out all others.
        """
        member = self._copy(state)
        nearest = int(np.argmin([len(member.legs ^ other.legs) for other in self.members]))
        gain = max(0.0, self.members[nearest].merit - member.merit)
        if gain > 0:
            self.members[nearest] = member
        return gain

    def offer_child(self, child: State, parent: Member, heat: float) -> None:
        gain = self.offer(child) if self._judge(child) < parent.merit else 0.0
        self._trials += heat == _HEATS
        self._rewards += (heat == _HEATS) * min(gain / self._problem.step_cost, _MAX_REWARD)

    def _copy(self, source: State) -> Member:
        state = empty_state(self._problem)
        copy_plan(source, state)
        return Member(state, self._judge(state), _legs(state))

    def _judge(self, state: State) -> float:
        """A plan that breaks rules pays the same for that, whatever its chain's prices were."""
        problem, totals = self._problem, state.totals
        loads_left = (totals.milk_left + totals.unpacked) / problem.small_load
        minutes = totals.minutes_late + _MINUTES_PER_LOAD * (loads_left + 2 * totals.trucks_short)
        fine = 0.0 if is_valid(state) else _FINE * problem.step_cost * (1 + minutes)
        return float(merit(problem, state) + fine)


def _legs(state: State) -> frozenset[int]:
    """A number for each pair of places that some round drives between, either way."""
    visits = np.asarray(state.visits)[: state.totals.visits]
    in_use = visits[visits["round_id"] != NONE]
    here, there = in_use["farm"], visits["farm"][np.stack([in_use["before"], in_use["after"]])]
    pairs = np.minimum(here, there) * len(state.farms) + np.maximum(here, there)
    return frozenset(pairs.ravel().tolist())
