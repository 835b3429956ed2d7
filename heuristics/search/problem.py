"""The day as the search sees it: truck configurations, shortcuts, neighbours and scales of cost."""

import math
from collections import Counter
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmtp.heuristics.search.byways import find_byways
from rmtp.model.day import Day
from rmtp.model.familiarity import Familiarity
from rmtp.model.numeric.arrays import DayArrays, Floats, Ints, to_arrays
from rmtp.model.numeric.packing import least_milk
from rmtp.model.numeric.roads import shortcuts
from rmtp.model.numeric.tables import Row, Table, table

LAST_TURN = 62
"""Later ones share its bit."""
_SMALL_DAY = 12
_MAX_FARMS_FOR_BYWAYS = 500
_NEIGHBOURS = 32
_MAX_CONFIGS_PER_TYPE = 32
_MAX_WINDOW_CHOICES = 32


class TruckType(Row):
    trucks: int
    first_truck: int
    """Where its trucks start in `Problem.trucks`."""
    max_rounds: int
    """For all of them together."""
    first_config: int
    end_config: int
    hire_cost: float
    """The fixed cost of a truck that may make several rounds. Otherwise it is the round's."""


class Config(Row):
    """A configuration: a type of truck, and the compartments of it that a round uses."""

    truck_type: int
    truck: int
    """The day's number for one truck of the type."""
    compartments: int
    capacity: float
    cost_per_km: float
    cleaning_cost: float
    fixed_cost: float
    """On a day of one round to a truck."""
    max_farms: int
    ungrouped_farms: int
    """So many farms can share all its compartments as one group."""
    is_even: bool
    """Its compartments are all of one size."""


class Problem(NamedTuple):
    day: DayArrays
    short: DayArrays
    """The same day, with each leg by way of its best shortcut if rounds take those unasked."""
    shortcuts: NDArray[np.int16]
    byways: NDArray[np.int16]
    """By leg, the first stop of its shortest path, on a day that `takes_byways`."""
    neighbours: Ints
    """By node, the farms from the nearest on. A farm is its own first neighbour."""
    trucks: Ints
    """The day's numbers for the trucks, with those of a type together."""
    truck_types: Table[TruckType]
    configs: Table[Config]
    sizes: Floats
    """By configuration, its compartments, largest first."""
    longest_window: int
    window_choices: int
    """The most choices of the farms' windows that are kept for one round."""
    has_farm_windows: bool
    has_access_limits: bool
    limits_visits: bool
    has_shortcuts: bool
    takes_shortcuts: bool
    """An empty stop uses a visit and must keep a window. Where that matters, only moves add one."""
    takes_byways: bool
    """On a small day moves soon find those that pay, and on a large one listing them is slow."""
    detours_pay: bool
    """A minute of waiting costs more than a minute of driving."""
    needs_shifts: bool
    """If not, one shift for all rounds is as good as any."""
    is_small: bool
    """Then one round or shift is much of the cost, and good plans lie far apart."""
    has_tight_fleet: bool
    """Trucks are hired for several rounds, so good plans leave them little time to spare."""
    chance: float
    """How often a repair leaves its greedy rules to chance."""
    dust: float
    """Less milk than this is floating-point error."""
    total_supply: float
    small_load: float
    large_load: float
    unit_cost: float
    """The least that compartments and a round's fixed cost come to for one unit of milk."""
    compartment_cost: float
    """The dearest compartment's."""
    cost_per_km: float
    """The cheapest truck's."""
    hire_cost: float
    """The dearest type's."""
    step_cost: float
    """The size of a typical small change in cost."""
    move_price: float
    usual_turns: Ints
    """By truck and node, as bits: the turns in which a pickup is no move."""


def build_problem(day: DayArrays) -> Problem:
    truck_types, configs, sizes = _fleet(day)
    has_farm_windows = bool(np.isfinite(day.farm_windows[:, 1]).any())
    limits_visits = day.max_visits < len(day.access) * day.max_rounds
    takes_shortcuts = not (has_farm_windows or limits_visits)
    farms = np.flatnonzero(day.access.all(axis=0) | (not takes_shortcuts))[1:]
    short_km, via = shortcuts(day.km, farms)
    takes_shortcuts = takes_shortcuts and bool(via.any())
    is_small = len(day.supply) - 1 <= _SMALL_DAY
    takes_byways = takes_shortcuts and not is_small and len(day.supply) - 1 <= _MAX_FARMS_FOR_BYWAYS
    if takes_byways:
        short, byways = find_byways(day, farms)
    else:
        short = _by_shortcuts(day, short_km, via) if takes_shortcuts else day
        byways = np.zeros((0, 0), dtype=np.int16)
    neighbours, short_leg = _neighbours(short_km)
    capacity = day.compartments.sum(axis=1)
    unit_costs = day.compartment_cost / day.compartments.max(axis=1)
    unit_costs += day.fixed_cost / capacity * (day.max_rounds == 1)
    extra_windows = len(day.farm_windows) - len(day.supply)
    plant_costs = day.shift_cost + day.waiting_cost_per_minute
    return Problem(
        day=day,
        short=short,
        shortcuts=via,
        byways=byways,
        neighbours=neighbours,
        trucks=np.argsort(day.truck_type, kind="stable"),
        truck_types=truck_types,
        configs=configs,
        sizes=sizes,
        longest_window=int(np.diff(np.minimum(day.windows, day.last_return)).argmax()),
        window_choices=min(1 + extra_windows, _MAX_WINDOW_CHOICES),
        has_farm_windows=has_farm_windows,
        has_access_limits=not day.access.all(),
        limits_visits=limits_visits,
        has_shortcuts=bool(via.any()),
        takes_shortcuts=takes_shortcuts,
        takes_byways=takes_byways,
        detours_pay=bool(
            day.waiting_cost_per_minute * day.minutes.sum() > day.cost_per_km.min() * day.km.sum()
        ),
        needs_shifts=bool(
            plant_costs or day.max_rounds > 1 or day.tank_capacity < np.inf or len(day.windows) > 1
        ),
        is_small=is_small,
        has_tight_fleet=bool(truck_types["hire_cost"].any()) and not is_small,
        chance=0.25 if is_small else 0.02,
        dust=least_milk(day),
        total_supply=float(day.supply.sum()),
        small_load=float(min(day.tank_capacity, capacity.min())),
        large_load=float(min(day.tank_capacity, capacity.max())),
        unit_cost=float(unit_costs.min()),
        compartment_cost=float(day.compartment_cost.max()),
        cost_per_km=float(day.cost_per_km.min()),
        hire_cost=float(truck_types["hire_cost"].max()),
        step_cost=_step_cost(day, short_leg),
        move_price=0.0,
        usual_turns=np.full(day.access.shape, -1, dtype=np.int64),
    )


def build_familiar_problem(day: Day, familiarity: Familiarity) -> Problem:
    """It now matters which truck drives a round, so each is a type of its own.

    The search stays near a given plan, and does not press for fewer trucks.
    """
    types = np.arange(len(day.trucks), dtype=np.int64)
    problem = build_problem(to_arrays(day)._replace(truck_type=types))
    trucks = {truck.id: index for index, truck in enumerate(day.trucks)}
    for node, farm in enumerate(day.farms, start=1):
        if farm.id in familiarity.usual:
            problem.usual_turns[:, node] = 0
        for truck, turn in familiarity.usual.get(farm.id, ()):
            if truck in trucks:
                problem.usual_turns[trucks[truck], node] |= 1 << min(turn, LAST_TURN)
    return problem._replace(move_price=float(familiarity.price), has_tight_fleet=False)


def compartment_choices(compartments: Floats) -> list[tuple[float, ...]]:
    """The different sets of a truck's compartments, or a spread of them if they are too many."""
    sizes = sorted(compartments[compartments > 0].tolist(), reverse=True)
    counts = Counter(sizes)
    if math.prod(count + 1 for count in counts.values()) <= _MAX_CONFIGS_PER_TYPE:
        choices = {
            tuple(size for size, count in zip(counts, taken, strict=True) for _ in range(count))
            for taken in product(*(range(count + 1) for count in counts.values()))
        }
    else:
        # All compartments cost the same to clean, so the largest are the ones to use.
        choices = {tuple(sizes[:count]) for count in range(len(sizes) + 1)}
    return sorted(choices - {()}, key=lambda choice: (sum(choice), choice))


def _fleet(day: DayArrays) -> tuple[Table[TruckType], Table[Config], Floats]:
    _, examples, counts = np.unique(day.truck_type, return_index=True, return_counts=True)
    choices = [compartment_choices(day.compartments[truck]) for truck in examples]
    truck_types, configs = table(TruckType, len(counts)), table(Config, sum(map(len, choices)))
    all_sizes = np.zeros((len(configs), day.compartments.shape[1]))
    config_id = first_truck = 0
    for type_id, (truck, trucks) in enumerate(zip(examples, counts, strict=True)):
        truck_type = truck_types[type_id]
        truck_type.trucks, truck_type.max_rounds = trucks, trucks * day.max_rounds
        truck_type.first_truck, truck_type.first_config = first_truck, config_id
        truck_type.hire_cost = day.fixed_cost[truck] * (day.max_rounds > 1)
        for sizes in choices[type_id]:
            config, count = configs[config_id], len(sizes)
            config.truck_type, config.truck, config.compartments = type_id, truck, count
            config.capacity, config.is_even = math.fsum(sizes), sizes[0] == sizes[-1]
            config.cost_per_km = day.cost_per_km[truck]
            config.cleaning_cost = count * day.compartment_cost[truck]
            config.fixed_cost = day.fixed_cost[truck] - truck_type.hire_cost
            config.max_farms = count * day.mixing_limit
            config.ungrouped_farms = count * (day.mixing_limit - 1) + 1
            all_sizes[config_id, :count] = sizes
            config_id += 1
        truck_type.end_config = config_id
        first_truck += trucks
    return truck_types, configs, all_sizes


def _by_shortcuts(day: DayArrays, short_km: Floats, via: NDArray[np.int16]) -> DayArrays:
    minutes = day.minutes.copy()
    for here, farms in enumerate(via[:, :, 0]):
        ends = np.flatnonzero(farms)
        stops = farms[ends]
        to_stops = day.minutes[here, stops] + day.service_minutes[stops]
        minutes[here, ends] = to_stops + day.minutes[stops, ends]
    return day._replace(km=short_km, minutes=minutes)


def _neighbours(km: Floats) -> tuple[Ints, float]:
    """Each node's nearest farms, and the mean distance from a farm to its five nearest nodes."""
    apart = (km + km.T) / 2
    np.fill_diagonal(apart, -1.0)
    nearest = 1 + np.argsort(apart[:, 1:], axis=1, kind="stable")[:, :_NEIGHBOURS]
    return nearest, float(np.sort(apart[1:], axis=1)[:, 1:6].mean())


def _step_cost(day: DayArrays, short_leg: float) -> float:
    other_costs = day.compartment_cost.mean() + 60 * day.waiting_cost_per_minute
    step = short_leg * day.cost_per_km.mean() + 0.05 * other_costs
    step = step or day.km.mean() * day.cost_per_km.mean() or 1.0
    return float(max(step, 1e-3 * day.shift_cost, 1e-3 * day.fixed_cost.max()))
