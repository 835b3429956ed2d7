"""From a plan to the values of the model's variables: for warm starts, and to check the rows."""

from collections import Counter
from itertools import pairwise

import pyomo.environ as pyo

from rmtp.model.day import Day
from rmtp.model.milp import dairy
from rmtp.model.milp.additions import twins_of
from rmtp.model.milp.family import Model
from rmtp.model.milp.highs import Matrix
from rmtp.model.milp.size import Size, size_of
from rmtp.model.numeric.arrays import PLANT, Floats
from rmtp.model.plan import Plan, Round
from rmtp.model.timeline import derive_timeline


def warm_start(m: Model, matrix: Matrix, plan: Plan) -> Floats | None:
    """A valid plan as a whole solution of the model, if the model allows it."""
    if m.formulation.symmetry:
        plan = tidied(m.day, plan)
    room = Size(len(m.rounds) // len(m.trucks), len(m.shifts))
    if size_of(plan).at_most(room) != size_of(plan):
        return None
    assign_plan(m, plan)
    return matrix.polished(matrix.values())


def tidied(day: Day, plan: Plan) -> Plan:
    """The copy of a valid plan that the rows against symmetry keep. It costs no more."""
    rounds = [round_ for round_ in _in_order(day, plan) if _has_milk(round_)]
    shifts = sorted({round_.shift for round_ in rounds})
    first_shift = {round_.truck: round_.shift for round_ in reversed(rounds)}
    renamed: dict[str, str] = {}
    for t in sorted(first_shift, key=first_shift.__getitem__):
        renamed[t] = next(twin for twin in twins_of(day, t) if twin not in renamed.values())
    capacities = {truck.id: truck.compartments for truck in day.trucks}
    return Plan(
        instance=plan.instance,
        shifts=tuple(plan.shifts[s - 1] for s in shifts),
        rounds=tuple(
            _fullest_first(round_, capacities[round_.truck]).model_copy(
                update={"truck": renamed[round_.truck], "shift": shifts.index(round_.shift) + 1}
            )
            for round_ in rounds
        ),
    )


def assign_plan(m: Model, plan: Plan) -> None:
    """Give every variable the value that the plan implies. The model must hold the plan."""
    for variable in m.component_data_objects(pyo.Var):
        if not variable.fixed:
            variable.set_value(0, skip_validation=True)
    made: Counter[str] = Counter()
    rounds = {}
    for round_ in _in_order(m.day, plan):
        made[round_.truck] += 1
        rounds[round_.truck, made[round_.truck]] = round_
    for (t, r), round_ in rounds.items():
        _assign_milk(m, t, r, round_)
        _assign_route(m, t, r, round_)
    for s in m.shifts:
        if s <= len(plan.shifts):
            _set(m.runs[s], 1)
            _set(m.start[s], plan.shifts[s - 1].start)
        else:
            _set(m.start[s], pyo.value(m.end[s - 1] if s > 1 else m.plant_opens))
    for (t, r), round_ in rounds.items():
        start, volume = m.start[round_.shift], m.volume[round_.shift]
        _set(m.wait[t, r], max(0.0, pyo.value(start - m.back[t, r])))
        cleaning = m.compartment_cleaning * m.dirty[t, r]
        _set(m.ready[t, r], pyo.value(start + m.unloading * volume + cleaning))


def _set(variable: pyo.Var, value: float) -> None:
    # A broken plan may put a value out of range, and a user's fixed value is theirs.
    if not variable.fixed:
        variable.set_value(value, skip_validation=True)


def _assign_milk(m: Model, t: str, r: int, round_: Round) -> None:
    for stop in round_.stops:
        for c, load in enumerate(stop.load, start=1):
            variable = m.loads[t, r, c, stop.farm]
            _set(variable, variable.value + load / m.scale.value)
            if load > 0:
                _set(m.holds[t, r, c, stop.farm], 1)
                _set(m.used[t, r, c], 1)
    _set(m.made[t, r], 1)
    if dairy.truck_use.key in m.optional_rules:
        _set(m.hired[t], 1)
    _set(m.in_shift[t, r, round_.shift], 1)
    _set(m.delivers[t, r, round_.shift], pyo.value(m.cargo[t, r]))


def _assign_route(m: Model, t: str, r: int, round_: Round) -> None:
    farms = [stop.farm for stop in round_.stops]
    loading = [m.loading.value * sum(stop.load) / m.scale.value for stop in round_.stops]
    now, at_farms = round_.depart, []
    for position, (i, j) in enumerate(pairwise([PLANT, *farms, PLANT])):
        if i != j:
            now += m.minutes[i, j]
            _set(m.drives[t, r, i, j], m.drives[t, r, i, j].value + 1)
            if m.formulation.subtours == "flow":
                _set(m.flow[t, r, i, j], len(farms) - position)
        if j != PLANT:
            _set(m.visits[t, r, j], farms.count(farms[position]))
            if m.formulation.subtours == "mtz":
                _set(m.position[t, r, j], position)
            if m.formulation.timing == "stops":
                _set(m.arrive[t, r, j], now)
            if dairy.farm_window.key in m.optional_rules:
                now = _assign_idling(m, (t, r), farms[position], now, is_first=position == 0)
            at_farms.append(now)
            now += loading[position] + pyo.value(dairy.serving(m, t, r, farms[position]))
            at_farms.append(now)
    _set(m.depart[t, r], round_.depart)
    _set(m.back[t, r], now)
    first, last = (at_farms[0], at_farms[-1]) if farms else (now, now)
    # The model's own closing times stop at its horizon, which the plan may pass.
    windows = dict(zip(m.windows, sorted(m.day.windows or [(0, last)]), strict=False))
    nearest = min(windows, key=lambda z: max(windows[z][0] - first, last - windows[z][1]))
    _set(m.in_window[t, r, nearest], 1)


def _assign_idling(
    m: Model, round_: tuple[str, int], k: str, arrival: float, *, is_first: bool
) -> float:
    """Gives the start of work."""
    begin, window = dairy.earliest_work(m, k, arrival)
    _set(m.begin[*round_, k], begin)
    _set(m.idle[round_], m.idle[round_].value + begin - arrival)
    if is_first:
        _set(m.early[round_], begin - arrival)
    if window is not None:
        _set(m.in_farm_window[*round_, k, window], 1)
    return begin


def _in_order(day: Day, plan: Plan) -> list[Round]:
    """The rounds by departure. Raises `InputError` if the plan names what the day does not have."""
    return [plan.rounds[timed.number - 1] for timed in derive_timeline(day, plan).by_departure()]


def _has_milk(round_: Round) -> bool:
    return any(load > 0 for stop in round_.stops for load in stop.load)


def _fullest_first(round_: Round, capacities: tuple[float, ...]) -> Round:
    """Among compartments of one size, move the fuller loads to the front."""
    fills = [sum(loads) for loads in zip(*(stop.load for stop in round_.stops), strict=True)]
    waiting = sorted(range(len(capacities)), key=lambda c: -fills[c])
    order = []
    for capacity in capacities:
        order.append(next(c for c in waiting if capacities[c] == capacity))
        waiting.remove(order[-1])
    stops = (
        stop.model_copy(update={"load": tuple(stop.load[c] for c in order)})
        for stop in round_.stops
    )
    return round_.model_copy(update={"stops": tuple(stops)})
