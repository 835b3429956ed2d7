"""Step 3 of the paper's decoder: send one truck along the farm order until it can take no more."""

import math
from typing import NamedTuple

from rmtp.heuristics.de.compiled import inlined
from rmtp.heuristics.de.workspace import DUST, Workspace
from rmtp.model.numeric.arrays import PLANT, DayArrays


class Hold(NamedTuple):
    """How far a truck is filled. Its compartments are filled one after another."""

    volume: float
    compartment: int
    """The one that was poured into last, and what it holds: `milk` of so many `farms`."""
    milk: float
    farms: int


@inlined
def send_truck(arrays: DayArrays, work: Workspace, truck: int) -> bool:
    """Add one round to the open shift, and say whether the truck could load anything."""
    progress = work.progress[0]
    opens, closes = arrays.windows[progress.window, 0], arrays.windows[progress.window, 1]
    hold = Hold(0.0, 0, 0.0, 0)
    here, km, now = PLANT, 0.0, work.trucks[truck].ready
    while progress.next_farm < len(work.order):
        node = work.order[progress.next_farm]
        leg = arrays.km[here, node]
        # Only the first stop can be early, and then the truck leaves the plant later.
        arrive = max(opens, now + leg * arrays.minutes_per_km)
        driving = (km + leg + arrays.km[node, PLANT]) * arrays.minutes_per_km
        handling = arrays.loading_minutes + arrays.unloading_minutes
        allowed = min(
            progress.milk_at_farm,
            arrays.tank_capacity - progress.shift_volume - hold.volume,
            _milk_within(closes - arrive, arrays.loading_minutes),
            _milk_within(arrays.max_round_minutes - driving, handling) - hold.volume,
        )
        hold, taken = _pour(arrays, work, truck, hold, node, allowed)
        if taken == 0:
            break
        here, km, now = node, km + leg, arrive + taken * arrays.loading_minutes
        progress.milk_at_farm -= taken
        if progress.milk_at_farm > DUST:
            break  # The rest is left for the next truck.
        go_to_next_farm(arrays, work)
    if here != PLANT:
        _drive_home(arrays, work, truck, hold, here, km, now)
    return here != PLANT


@inlined
def go_to_next_farm(arrays: DayArrays, work: Workspace) -> None:
    """Move on in the farm order, past any farm that has no milk."""
    progress = work.progress[0]
    progress.next_farm += 1
    while progress.next_farm < len(work.order):
        progress.milk_at_farm = arrays.supply[work.order[progress.next_farm]]
        if progress.milk_at_farm > DUST:
            return
        progress.next_farm += 1


@inlined
def _milk_within(minutes: float, minutes_per_unit: float) -> float:
    if minutes < -1e-9:
        return 0.0
    return math.inf if minutes_per_unit == 0 else minutes / minutes_per_unit


@inlined
def _pour(
    arrays: DayArrays, work: Workspace, truck: int, hold: Hold, node: int, allowed: float
) -> tuple[Hold, float]:
    """Load up to `allowed`, opening a compartment when the last is full or at the mixing limit."""
    progress = work.progress[0]
    taken = 0.0
    for compartment in range(hold.compartment, arrays.compartments.shape[1]):
        if allowed - taken <= DUST:
            break
        milk, farms = (hold.milk, hold.farms) if compartment == hold.compartment else (0.0, 0)
        amount = min(allowed - taken, arrays.compartments[truck, compartment] - milk)
        if amount > DUST and farms < arrays.mixing_limit:
            pour = work.pours[progress.pours]
            pour.round, pour.node = progress.rounds, node
            pour.compartment, pour.milk = compartment, amount
            progress.pours += 1
            taken += amount
            hold = Hold(hold.volume + amount, compartment, milk + amount, farms + 1)
    return hold, taken


@inlined
def _drive_home(
    arrays: DayArrays, work: Workspace, truck: int, hold: Hold, last: int, km: float, now: float
) -> None:
    """Write the round down, and add its milk and its cost to the open shift."""
    progress = work.progress[0]
    way_home = arrays.km[last, PLANT]
    round_ = work.rounds[progress.rounds]
    round_.truck, round_.window, round_.shift = truck, progress.window, progress.shift
    round_.compartments = hold.compartment + 1
    round_.latest_return = arrays.windows[progress.window, 1] + way_home * arrays.minutes_per_km
    work.trucks[truck].ready = math.inf
    work.trucks[truck].rounds += 1
    progress.rounds += 1
    progress.collected += hold.volume
    progress.shift_volume += hold.volume
    progress.shift_start = max(progress.shift_start, now + way_home * arrays.minutes_per_km)
    progress.cost += (km + way_home) * arrays.cost_per_km[truck]
    progress.cost += round_.compartments * arrays.compartment_cost[truck]
