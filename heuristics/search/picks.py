"""Random parts of a plan, for the moves to work on. The plan must have a round."""

from rmtp.heuristics.search.compiled import below, compiled, uniform
from rmtp.heuristics.search.records import NONE, Problem, State


@compiled
def any_visit(state: State) -> int:
    while True:
        visit_id = 1 + below(state, state.totals.visits - 1)
        if state.visits[visit_id].round_id != NONE:
            return visit_id


@compiled
def any_round(state: State) -> int:
    while True:
        round_id = 1 + below(state, state.totals.rounds - 1)
        if state.rounds[round_id].is_open:
            return round_id


@compiled
def neighbour(problem: Problem, node: int, rank: int) -> int:
    """The farms by their distance from a node. A farm is its own neighbour of rank 0."""
    return problem.neighbours[node * problem.neighbour_count + rank]


@compiled
def near_farm(problem: Problem, state: State, node: int) -> int:
    """Another farm if there is one, and most often a close one."""
    last = problem.neighbour_count - 1
    return neighbour(problem, node, min(last, 1 + int(uniform(state) ** 3 * last)))


@compiled
def visit_to(state: State, farm: int) -> int:
    """One of the visits to a farm, or `NONE`."""
    chosen = visit_id = state.farms[farm].first
    count = 1
    while visit_id != NONE and state.visits[visit_id].sibling != NONE:
        visit_id = state.visits[visit_id].sibling
        count += 1
        if below(state, count) == 0:
            chosen = visit_id
    return chosen
