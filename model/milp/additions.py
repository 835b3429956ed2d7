"""Rows that the paper lacks. They never change the optimum, only how soon it is proved."""

from rmtp.model.day import Day
from rmtp.model.milp.family import SKIP, Family, Model, Row
from rmtp.model.milp.routing import Node
from rmtp.model.milp.size import fewest
from rmtp.model.numeric.arrays import PLANT

twin_trucks = Family("twin-trucks", "Equal trucks may swap their work.", "symmetry")
twin_compartments = Family("twin-compartments", "Equal compartments may swap milk.", "symmetry")
no_idling = Family("no-idling", "Rounds and shifts may be empty.", "symmetry")
counting = Family("counting", "The LP pays for parts of shifts and visits.", "inequality")
whole_visits = Family("whole-visits", "The LP visits a farm a little at a time.", "inequality")
turnaround = Family("turnaround", "The LP escapes the big-M rows between rounds.", "inequality")


def twins_of(day: Day, t: str) -> list[str]:
    """The trucks that could swap all their work with this one, and itself, in the day's order."""
    barring = [farm for farm in day.farms if farm.trucks is not None]
    kinds = {
        truck.id: (dict(truck) | {"id": ""}, [farm.admits(truck) for farm in barring])
        for truck in day.trucks
    }
    return [other for other, kind in kinds.items() if kind == kinds[t]]


@twin_trucks.rows(
    "trucks", "shifts", maths=r"\sum_{s' \le s} h_{t1s'} \le \sum_{s' \le s} h_{t'1s'}"
)
def first_twin_goes_first(m: Model, t: str, s: int) -> Row:
    """A truck's first round goes to no earlier shift than that of the equal truck t' before it."""
    twins = twins_of(m.day, t)
    if t == twins[0]:
        return SKIP
    before, so_far = twins[twins.index(t) - 1], range(1, s + 1)
    return sum(m.in_shift[t, 1, p] for p in so_far) <= sum(m.in_shift[before, 1, p] for p in so_far)


def _twin_before(m: Model, t: str, r: int, c: int) -> int | None:
    equal = (other for other in range(1, c) if m.capacity[t, r, other] == m.capacity[t, r, c])
    return max(equal, default=None)


@twin_compartments.rows("round_compartments", maths=r"u_{trc} \le u_{trc'}")
def use_first_twin_first(m: Model, t: str, r: int, c: int) -> Row:
    """A compartment is used only if the equal compartment c' before it is."""
    before = _twin_before(m, t, r, c)
    return m.used[t, r, c] <= m.used[t, r, before] if before else SKIP


@twin_compartments.rows(
    "round_compartments", unit="milk", maths=r"\sum_k q_{trck} \le \sum_k q_{trc'k}"
)
def fill_first_twin_most(m: Model, t: str, r: int, c: int) -> Row:
    """It holds no more than that one."""
    before = _twin_before(m, t, r, c)
    if not before:
        return SKIP
    return sum(m.loads[t, r, c, k] - m.loads[t, r, before, k] for k in m.farms) <= 0


@no_idling.rows("rounds", maths=r"y_{tr} \le n_{tr}")
def round_has_milk(m: Model, t: str, r: int) -> Row:
    """A round that is made uses a compartment."""
    return m.made[t, r] <= m.dirty[t, r]


@no_idling.rows("shifts", maths=r"o_s \le \sum_{t,r} h_{trs}")
def shift_has_round(m: Model, s: int) -> Row:
    """A shift that is run takes a round."""
    return m.runs[s] <= sum(m.in_shift[t, r, s] for t, r in m.rounds)


@counting.rows(maths=r"\sum_s o_s \ge \lceil \sum_k Q_k / MX \rceil")
def enough_shifts(m: Model) -> Row:
    """The milk needs a whole number of tankfuls."""
    return sum(m.runs.values()) >= fewest(sum(m.supply.values()), m.tank_capacity.value)


@counting.rows(
    "farms",
    paper="(23), (24)",
    maths=r"\sum_{t,r} a_{trk} \ge \lceil Q_k / \max_t \bar\ell_t \rceil",
)
def enough_visits(m: Model, k: str) -> Row:
    """A farm needs a whole number of visits."""
    needed = fewest(m.supply[k], max(m.most_load.values()))
    return sum(m.visits[t, r, k] for t, r in m.rounds) >= needed


@counting.rows("farms", maths=r"\sum_{t,r,c} g_{trck} \ge \lceil Q_k / \max_{t,c} K_{tc} \rceil")
def enough_compartments(m: Model, k: str) -> Row:
    """Its milk needs a whole number of compartments."""
    needed = fewest(m.supply[k], max(m.capacity.values()))
    return sum(m.holds[t, r, c, k] for t, r, c in m.round_compartments) >= needed


@whole_visits.rows(
    "rounds", "farms", unit="milk", maths=r"m_{trk} \le \min(Q_k, \bar\ell_t)\, a_{trk}"
)
def pickup_needs_visit(m: Model, t: str, r: int, k: str) -> Row:
    """All compartments together take no more than the visit allows."""
    return m.pickup[t, r, k] <= min(m.supply[k], m.most_load[t]) * m.visits[t, r, k]


@whole_visits.rows("rounds", "farms", maths=r"a_{trk} \le y_{tr}")
def visit_needs_round(m: Model, t: str, r: int, k: str) -> Row:
    """Only a round that is made visits a farm."""
    return m.visits[t, r, k] <= m.made[t, r]


@whole_visits.rows("rounds", "arcs", maths=r"x_{trij} + x_{trji} \le a_{tri}, \quad i, j \ne 0")
def no_there_and_back(m: Model, t: str, r: int, i: Node, j: Node) -> Row:
    """No round drives both ways between two farms."""
    if PLANT in (i, j):
        return SKIP
    return m.drives[t, r, i, j] + m.drives[t, r, j, i] <= m.visits[t, r, i]


@turnaround.rows(
    "rounds",
    "shifts",
    paper="(6)",
    maths=r"\sum_{s' \le s} h_{trs'} \le \sum_{s' < s} h_{t,r-1,s'}",
)
def later_round_later_shift(m: Model, t: str, r: int, s: int) -> Row:
    """A truck's next round goes to a later shift, unless a round can take no time at all."""
    if r == 1 or not m.rounds_take_time:
        return SKIP
    by_now = sum(m.in_shift[t, r, p] for p in range(1, s + 1))
    return by_now <= sum(m.in_shift[t, r - 1, p] for p in range(1, s))


@turnaround.rows(
    "rounds",
    unit="minutes",
    maths=r"e_{tr} \ge b_{tr} + \omega_{tr} + \mu \ell_{tr} + CTC\, n_{tr}",
)
def ready_after_own_load(m: Model, t: str, r: int) -> Row:
    """Whichever shift it goes to, a truck must wait, unload its own milk and be cleaned."""
    if (t, r + 1) not in m.rounds:
        return SKIP
    work = m.unloading * m.cargo[t, r] + m.compartment_cleaning * m.dirty[t, r]
    return m.ready[t, r] >= m.back[t, r] + m.wait[t, r] + work
