"""Single changes to a day that has no plan. Each comes with a valid plan to show for it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count

from rmtp.heuristics.mending import mend
from rmtp.heuristics.search import search
from rmtp.model.control import Control
from rmtp.model.day import Day, Farm, Truck
from rmtp.model.diagnosis import why_no_plan
from rmtp.model.errors import InputError
from rmtp.model.fields import clock
from rmtp.model.incumbent import Incumbent
from rmtp.model.plan import Plan
from rmtp.results.changes import farm_labels
from rmtp.results.outcomes import Remedy

_MINUTES = (5, 10, 15, 30, 45, 60, 90, 120, 180, 240)
_MOST_FARMS = 5
_ITERATIONS_PER_FARM = 1500

Change = tuple[str, dict[str, object]]
"""In words, and as the keys of the day that it replaces."""


def find_remedies(
    day: Day, partial: Plan, left: Collection[str], control: Control, seed: int
) -> Iterator[Remedy]:
    """Of each kind of change, the smallest step for which a plan is found."""
    kinds = [] if control.expired() else list(_kinds_of_change(day, left))
    for done, steps in enumerate(kinds):
        best, low, high = None, 0, len(steps)
        # Few kinds get past the quick arguments, so each may take more than an even share.
        share = control.within(control.seconds_left() / min(3, len(kinds) - done))
        while low < high and not share.expired():
            step = (low + high) // 2 if best else high - 1
            attempt = share.within(share.seconds_left() / min(2, high - low))
            if remedy := _shown_to_work(day, steps[step], partial, attempt, seed):
                best, high = remedy, step
            else:
                low = step + 1
        if best:
            yield best


def _shown_to_work(
    day: Day, change: Change, partial: Plan, control: Control, seed: int
) -> Remedy | None:
    try:
        changed = day.replace(**change[1])
    except InputError:
        return None  # It passes one of the format's limits.
    if why_no_plan(changed):
        return None
    best, draft = Incumbent(changed), mend(changed, partial, control)
    if not best.try_plan(draft):
        found: list[Plan] = []
        until_found = replace(
            control,
            on_plan=found.append,
            stop_requested=lambda: bool(found),
        )
        iterations = _ITERATIONS_PER_FARM * len(day.farms)
        search(changed, until_found, seed=seed, start=draft, iterations=iterations, workers=1)
        for plan in found:
            best.offer_plan(plan, "search")
    return None if best.plan is None else Remedy(change[0], changed, best.plan)


def _kinds_of_change(day: Day, left: Collection[str]) -> Iterator[Sequence[Change]]:
    rounds = day.max_rounds_per_truck + 1
    yield [(f"One more round: allow a truck {rounds}", {"max_rounds_per_truck": rounds})]
    lanes = {truck.id: tuple(farm.admits(truck) for farm in day.farms) for truck in day.trucks}
    for lane in dict.fromkeys(lanes.values()):
        sizes = {t.capacity: t for t in reversed(day.trucks) if lanes[t.id] == lane}
        yield [_one_more(day, sizes[capacity]) for capacity in sorted(sizes)]
    for index, (start, end) in enumerate(windows := day.windows or ()):
        yield [
            (
                f"A longer window: {clock(start)}-{clock(end + more)}, {more} minutes more",
                {"windows": (*windows[:index], (start, end + more), *windows[index + 1 :])},
            )
            for more in _MINUTES
        ]
    for farm in [farm for farm in day.farms if farm.windows and farm.id in left][:_MOST_FARMS]:
        yield [_open_longer(day, farm, more) for more in _MINUTES]
    if (last := day.plant.last_return) is not None:
        yield [
            (f"A later last return: {clock(last + more)}", {"plant": {"last_return": last + more}})
            for more in _MINUTES
        ]
    if longest := day.max_round_minutes:
        yield [
            (f"Longer rounds: {longest + more:g} minutes", {"max_round_minutes": longest + more})
            for more in _MINUTES
        ]
    if visits := day.max_visits_per_farm:
        yield [(f"One more visit: allow a farm {visits + 1}", {"max_visits_per_farm": visits + 1})]


def _one_more(day: Day, truck: Truck) -> Change:
    taken = {other.id for other in day.trucks}
    name = next(name for n in count(1) if (name := f"extra-{n}") not in taken)
    farms = [
        dict(farm) | {"trucks": (*farm.trucks, name)}
        if farm.trucks and truck.id in farm.trucks
        else farm
        for farm in day.farms
    ]
    trucks = [*day.trucks, dict(truck) | {"id": name}]
    return f"One more truck like {truck.id}", {"trucks": trucks, "farms": farms}


def _open_longer(day: Day, farm: Farm, more: int) -> Change:
    *others, (start, end) = sorted(farm.windows or (), key=lambda window: window[1])
    longer = dict(farm) | {"windows": (*others, (start, end + more))}
    words = (
        f"A longer window at farm {farm_labels(day)[farm.id]}: {clock(start)}-{clock(end + more)}"
    )
    return words, {"farms": [longer if other is farm else other for other in day.farms]}
