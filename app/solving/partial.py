"""For a day with no valid plan in hand: a plan that leaves little milk, and what would help."""

import contextlib

from rmtp.heuristics.mending import mend
from rmtp.heuristics.search.partial import compile_search, leave_least
from rmtp.lowerbound.milk_left import least_milk_left
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import SoundnessError
from rmtp.model.plan import Plan
from rmtp.model.validator import check_plan
from rmtp.results.changes import milk_by_farm
from rmtp.results.outcomes import PartialPlan, Remedy
from rmtp.results.plan_text import milk_left
from rmtp.results.text import quantity
from rmtp.solving.race import Race
from rmtp.solving.remedies import find_remedies

_SHORTEST_SECONDS = 2.0
_SAME_MILK = 1e-6
"""A share of the day's."""


def find_partial(race: Race, seed: int) -> PartialPlan | None:
    """None if a plan for all the milk turns up after all. The race then has it."""
    day, seconds = race.best.day, max(race.seconds_left, _SHORTEST_SECONDS)
    nothing = Plan(instance=day.name, shifts=(), rounds=())
    plan = mend(day, race.draft or nothing, Control().within(seconds / 4))
    remedies: list[Remedy] = []
    # After Ctrl-C there is still the plan so far.
    with contextlib.suppress(KeyboardInterrupt):
        if not race.interrupted:
            compile_search(day)
            control = Control().within(0.75 * seconds)
            if searched := leave_least(day, plan, control.within(seconds / 3), seed):
                topped_up = mend(day, searched, control)
                plan = min(plan, searched, topped_up, key=lambda each: _rank(day, each))
            if left := milk_left(day, check_plan(day, plan)):
                remedies.extend(find_remedies(day, plan, left, control, seed))
    if race.best.try_plan(plan):
        return None
    return _judged(day, plan, remedies)


def _rank(day: Day, plan: Plan) -> tuple[bool, float, float]:
    verdict = check_plan(day, plan)
    left = milk_left(day, verdict)
    share = round(sum(left.values()) / day.total_supply, 9)
    return not (left or verdict.feasible), share, verdict.costs.total


def _judged(day: Day, plan: Plan, remedies: list[Remedy]) -> PartialPlan:
    verdict = check_plan(day, plan)
    if not (left := milk_left(day, verdict)):
        raise SoundnessError(f"the partial plan for {day.name} breaks {verdict.violations[0]}")
    total, loaded, noise = sum(left.values()), milk_by_farm(plan), _SAME_MILK * day.total_supply
    unserved = (farm for farm in left if not loaded.get(farm))
    least = least_milk_left(day, unserved, Control().within(1.0))
    if least > total + noise:
        raise SoundnessError(f"{least} must be left in {day.name}, but a plan leaves only {total}")
    is_least = least > 0 and total <= least + noise
    if is_least:
        notes = ["No plan can leave less milk: that is proved."]
    else:
        proved = f" At least {quantity(least)} {day.unit} must be left." if least > noise else ""
        notes = [f"A plan that leaves less milk may exist.{proved}"]
    notes += [f"{remedy.change}. With that, all the milk fits." for remedy in remedies]
    if not remedies:
        notes.append("No single change was found with which all the milk fits.")
    return PartialPlan(
        day=day,
        plan=plan,
        feasible=False,
        cost=None,
        violations=verdict.violations,
        notes=tuple(notes),
        left=left,
        is_least=is_least,
        remedies=tuple(remedies),
        _verdict=verdict,
    )
