"""Judge a plan from outside, whose times and loads may have been rounded."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from rmtp.model.day import Day, Truck
from rmtp.model.plan import Plan
from rmtp.model.validator import Verdict, check_plan

TIME_LEEWAY = 1.0
"""The minutes by which a departure or a shift's start may move."""
TRACE = 1e-5
"""A load no larger is read as empty, and any other may move by at least this much."""
CAPACITY_SHARE = 1e-3
"""The share of its truck's capacity by which a load may move at most."""

_SIGNIFICANT_DIGITS = 12  # Those beyond are left by arithmetic: 0.1 + 0.2 still ends in tenths.
_COUNTING_RULES = frozenset(("route", "mixing", "round-limit", "access", "visits"))


def check_with_repair(day: Day, plan: Plan) -> Verdict:
    """The verdict on the plan as written; or on its repair, which is then `repaired`."""
    written = check_plan(day, plan)
    if written.feasible and not any(0 < abs(load) <= TRACE for load in _loads(plan)):
        return written
    repaired = repair(day, plan)
    if repaired is None:
        return written
    verdict = check_plan(day, repaired)
    # A valid plan gains from its repair only if a compartment was cleaned for a mere trace.
    cleans_less = verdict.costs.compartment_cleaning < written.costs.compartment_cleaning
    return written if written.feasible and not cleans_less else replace(verdict, repaired=repaired)


def repair(day: Day, plan: Plan) -> Plan | None:
    """The nearest exact plan with the same trucks, stops, shifts and empty loads, or None."""
    plan = _without_traces(plan)
    verdict = check_plan(day, plan)
    if verdict.feasible:
        return plan
    if any(broken.rule in _COUNTING_RULES for broken in verdict.violations):
        return None
    from rmtp.model.repair_lp import RepairLP  # HiGHS is slow to import.

    digit = last_digit(_loads(plan))
    leeway = {truck.id: load_leeway(truck, digit) for truck in day.trucks}
    nearest = RepairLP(day, verdict.timeline, TIME_LEEWAY, leeway).solve()
    if nearest is None or not check_plan(day, nearest).feasible:
        return None
    return nearest.model_copy(update={"instance": plan.instance})


def last_digit(loads: Iterable[float]) -> float:
    """The worth of the finest digit in any load: 0.01 for 2.5 and 1.25, and 1 at most."""
    written = (Decimal(f"{load:.{_SIGNIFICANT_DIGITS}g}") for load in set(loads))
    return 10.0 ** min([0, *(int(number.as_tuple().exponent) for number in written)])


def load_leeway(truck: Truck, digit: float) -> float:
    """How far one of the truck's loads may move, if loads are written to this last digit."""
    return max(TRACE, min(digit, CAPACITY_SHARE * truck.capacity))


def _loads(plan: Plan) -> Iterator[float]:
    return (load for round_ in plan.rounds for stop in round_.stops for load in stop.load)


def _without_traces(plan: Plan) -> Plan:
    document = plan.model_dump()
    for stop in (stop for round_ in document["rounds"] for stop in round_["stops"]):
        stop["load"] = [load if abs(load) > TRACE else 0.0 for load in stop["load"]]
    return Plan.model_validate(document)
