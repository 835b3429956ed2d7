import numpy as np
import pytest

from rmtp.heuristics.search.compartments import group_room
from rmtp.heuristics.search.convert import from_plan, to_plan
from rmtp.heuristics.search.edits import add_visit, load, open_round, open_shift
from rmtp.heuristics.search.evaluation import evaluate
from rmtp.heuristics.search.fitting import refit
from rmtp.heuristics.search.problem import build_problem
from rmtp.heuristics.search.repair import draw_strategy, repair
from rmtp.heuristics.search.state import NONE, empty_state
from rmtp.heuristics.search.tidy import tidy
from rmtp.model.numeric.arrays import to_arrays
from rmtp.model.validator import check_plan


class Bench:
    """A state to try the search's pieces on, which here run as plain Python."""

    def __init__(self, day, plan=None, seed=1):
        self.day, self.arrays = day, to_arrays(day)
        self.problem = build_problem(self.arrays)
        if plan is None:
            self.state = empty_state(self.problem)
        else:
            self.state = from_plan(day, self.problem, plan)
        self.state.counters.random_bits = 1 + seed * 2654435761 % (2**32 - 1)

    def __call__(self, function, *arguments):
        return function(self.problem, self.state, *arguments)

    def add_round(self, amounts, capacity, shift=0):
        """A round with the configuration of that capacity, that loads {node: amount} in order."""
        while self.state.totals.shifts <= shift:
            open_shift(self.state, 0)
        config = self.problem.configs["capacity"].tolist().index(capacity)
        round_id, visit = self(open_round, shift, config), NONE
        for node, amount in amounts.items():
            visit = add_visit(self.state, round_id, visit, node)
            load(self.state, visit, amount)
        self(refit, round_id)
        self.state.rounds[round_id].changed = False
        return round_id

    def visits(self, round_id):
        visit = self.state.rounds[round_id].first
        while visit != NONE:
            yield visit
            visit = self.state.visits[visit].after

    def loads(self, round_id):
        visits = [self.state.visits[visit] for visit in self.visits(round_id)]
        return {int(visit.farm): round(float(visit.amount), 9) for visit in visits}

    def rounds(self):
        return np.flatnonzero(self.state.rounds["is_open"][: self.state.totals.rounds]).tolist()

    def left(self):
        return self.state.farms["left"][1:].round(9).tolist()

    def new_strategy(self):
        self(draw_strategy)

    def finish(self):
        assert self(repair, np.inf)
        self(tidy)
        self(evaluate)

    def verdict(self):
        return check_plan(self.day, to_plan(self.day, self.problem, self.state))

    def assert_sound(self):
        """The lists and sums agree, and no capacity is exceeded."""
        problem, state = self.problem, self.state
        milk = state.farms["left"].copy()
        volumes = np.zeros(state.totals.shifts)
        for round_id in self.rounds():
            round_, loads = state.rounds[round_id], self.loads(round_id)
            assert len(loads) == round_.stops
            assert sum(loads.values()) == pytest.approx(round_.load, abs=1e-6)
            assert round_.load <= round_.limit + 1e-6
            assert all(group_room(state, visit) > -1e-6 for visit in self.visits(round_id))
            milk[list(loads)] += list(loads.values())
            volumes[round_.shift] += round_.load
        assert milk == pytest.approx(self.arrays.supply, abs=1e-6)
        assert volumes == pytest.approx(state.shifts["volume"][: len(volumes)], abs=1e-6)
        stops = [farm for round_id in self.rounds() for farm in self.loads(round_id)]
        assert state.farms["visits"].tolist() == np.bincount(stops, minlength=len(milk)).tolist()
        assert (volumes <= problem.day.tank_capacity + 1e-6).all()
        assert state.fleets["rounds"].sum() == len(self.rounds())


@pytest.fixture(scope="session")
def bench():
    return Bench
