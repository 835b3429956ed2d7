"""The rungs, from instant to tight, and the order in which `auto` climbs them."""

from rmtp.lowerbound.counting import counting_bound
from rmtp.model.control import Bound, Control
from rmtp.model.day import Day

METHODS = ("auto", "counting", "lp", "milp")


def prove(day: Day, method: str, control: Control) -> Bound:
    best = counting_bound(day)
    control.on_bound(best)
    if method == "counting" or best.proves_no_plan:
        return best
    from rmtp.model.milp import ModelTooLarge, lp_bound, solve_milp

    try:
        if method == "lp":
            found = lp_bound(day, control)
        else:
            found = solve_milp(day, control, start=control.best_plan()).bound
    except ModelTooLarge:
        return best
    return found if found and found.value > best.value else best
