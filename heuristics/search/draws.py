"""Random numbers, and random parts of a plan for the moves to work on. It must have a round."""

from rmtp.heuristics.search.problem import Problem
from rmtp.heuristics.search.state import NONE, State
from rmtp.model.numeric.subroutines import subroutine


@subroutine
def uniform(state: State) -> float:
    """A number in (0, 1), by Marsaglia's xorshift: NumPy's generator took a sixth of the time."""
    bits = state.counters.random_bits
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    state.counters.random_bits = bits
    return bits / 4294967296.0


@subroutine
def below(state: State, count: int) -> int:
    """One of 0 to `count` - 1."""
    return int(uniform(state) * count)


@subroutine
def any_visit(state: State) -> int:
    while True:
        visit_id = 1 + below(state, state.totals.visits - 1)
        if state.visits[visit_id].round_id != NONE:
            return visit_id


@subroutine
def any_round(state: State) -> int:
    while True:
        round_id = 1 + below(state, state.totals.rounds - 1)
        if state.rounds[round_id].is_open:
            return round_id


@subroutine
def any_visit_of(state: State, round_id: int) -> int:
    visit_id = state.rounds[round_id].first
    for _ in range(below(state, state.rounds[round_id].stops)):
        visit_id = state.visits[visit_id].after
    return visit_id


@subroutine
def near_farm(problem: Problem, state: State, node: int) -> int:
    """Another farm if there is one, and most often a close one."""
    neighbours, share = problem.neighbours[node], uniform(state)
    last = len(neighbours) - 1
    return neighbours[min(last, 1 + int(share * share * share * last))]


@subroutine
def visit_to(state: State, farm: int) -> int:
    """One of the visits to a farm, or `NONE`."""
    visit_id, visits = state.farms[farm].first, state.farms[farm].visits
    for _ in range(below(state, visits) if visits > 1 else 0):
        visit_id = state.visits[visit_id].sibling
    return visit_id
