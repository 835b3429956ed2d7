"""Hold a bound against a valid plan. One that is higher is a fault in rmtp, and never hidden."""

from rmtp.model.control import FLOAT_NOISE, Bound
from rmtp.model.day import Day
from rmtp.model.errors import SoundnessError
from rmtp.model.plan import Plan
from rmtp.model.timeline import MINUTE_TOLERANCE, QUANTITY_TOLERANCE


def check_bound(day: Day, bound: Bound, plan: Plan, cost: float) -> None:
    waiting = worth_of_tolerances(day, len(plan.rounds), len(plan.shifts))
    allowed = FLOAT_NOISE * max(cost, 1.0) + waiting
    if bound.value > cost + allowed:
        claim = "no plan" if bound.proves_no_plan else f"a bound of {bound.value}"
        raise SoundnessError(
            f"{bound.method} claims {claim} for {day.name}, but a valid plan costs {cost}"
        )


def worth_of_tolerances(day: Day, rounds: int, shifts: int) -> float:
    """The waiting cost that a plan can shave off by leaning on the validator's tolerances.

    A round waits at the end of a chain of time rules, three for each shift at most. Each link may
    be short by the tolerance on time, and by the handling of the milk that farms may leave behind.
    """
    rates = (day.loading_rate, day.plant.unloading_rate, day.plant.processing_rate)
    minutes_per_unit = sum(60 / rate for rate in rates if rate is not None)
    link = MINUTE_TOLERANCE + len(day.farms) * QUANTITY_TOLERANCE * minutes_per_unit
    minutes = rounds * 3 * shifts * link
    return minutes / 60 * day.plant.waiting_cost_per_hour
