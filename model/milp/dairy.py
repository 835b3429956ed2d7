"""A dairy's own rules. They are ours, not the paper's, and a day has only those that it states."""

from typing import Any

import pyomo.environ as pyo

from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError
from rmtp.model.milp.family import SKIP, Family, Model, Row, big_m
from rmtp.model.milp.routing import Node
from rmtp.model.milp.symbols import meaning
from rmtp.model.numeric.arrays import PLANT, DayArrays

farm_window = Family(
    "farm-window",
    "Work at a farm starts at any hour.",
    key="farm.windows",
    terms=r"`time_round` gains $\iota_{tr}$, `arrive_after_opening` gains $\epsilon_{tr}$ on its "
    r"left, and the objective gains $WC \sum_{t,r} \iota_{tr}$.",
)
service_time = Family(
    "service-time",
    "A stop takes only as long as its loading.",
    key="farm.service_minutes",
    terms=r"Wherever a stop's loading $\lambda m_{trk}$ takes time, so does $ST_k a_{trk}$.",
)
access = Family("access", "Any truck stops at any farm.", key="farm.trucks")
visit_limit = Family("visits", "A farm is visited any number of times.", key="max_visits_per_farm")
travel_minutes = Family(
    "travel-minutes",
    "Driving takes distance / speed, which may be more or less.",
    key="travel_minutes",
    terms=r"$\tau_{ij}$ is the day's own matrix.",
)
truck_use = Family(
    "truck-use",
    "No rule breaks, but the objective no longer pays for the trucks.",
    key="truck.fixed_cost",
    terms=r"The objective gains $\sum_t FC_t \eta_t$.",
)
last_return = Family("last-return", "Trucks come back at any hour.", key="plant.last_return")

FAMILIES = (farm_window, service_time, access, visit_limit, travel_minutes, truck_use, last_return)


def day_without(day: Day, without: frozenset[str]) -> Day:
    """The day less the keys of the families that are left out."""
    changes: dict[str, dict[str, Any]] = {"": {}, "farm": {}, "truck": {}, "plant": {}}
    for family in (family for family in FAMILIES if family.name in without):
        owner, _, key = family.key.rpartition(".")
        changes[owner][key] = None
    if not any(changes.values()):
        return day
    if "travel_minutes" in changes[""] and day.speed is None:
        raise InputError([Fault("travel-minutes must stay, as the day has no speed", "without")])
    return day.replace(
        farms=[dict(farm) | changes["farm"] for farm in day.farms],
        trucks=[dict(truck) | changes["truck"] for truck in day.trucks],
        plant=changes["plant"],
        **changes[""],
    )


def add_symbols(m: Model, a: DayArrays) -> None:
    def parameter(*index: Any, values: Any, symbol: str, sentence: str) -> Any:
        given = dict(zip(*index, values, strict=True)) if index else values
        return pyo.Param(*index, initialize=given, doc=meaning(symbol, sentence))

    if farm_window.key in m.optional_rules:
        _add_window_symbols(m, a)
    if service_time.key in m.optional_rules:
        minutes, sentence = a.service_minutes[1:].tolist(), "Minutes at a stop, besides loading."
        m.service = parameter(m.farms, values=minutes, symbol="ST_k", sentence=sentence)
    if access.key in m.optional_rules:
        pairs = zip(m.trucks * m.farms, a.access[:, 1:].flat, strict=True)
        m.barred = pyo.Set(
            initialize=[pair for pair, may_stop in pairs if not may_stop],
            dimen=2,
            doc=meaning("(t,k)", "Each truck with the farms at which it may not stop."),
        )
    if visit_limit.key in m.optional_rules:
        m.max_visits = parameter(values=a.max_visits, symbol="MV", sentence="Most stops at a farm.")
    if truck_use.key in m.optional_rules:
        costs, sentence = a.fixed_cost.tolist(), "Cost of using a truck at all."
        m.fixed_cost = parameter(m.trucks, values=costs, symbol="FC_t", sentence=sentence)
        m.hired = pyo.Var(m.trucks, domain=pyo.Binary, doc=meaning(r"\eta_t", "The truck is used."))
    if last_return.key in m.optional_rules:
        m.last_return = parameter(values=a.last_return, symbol="LR", sentence="The last return.")


def _add_window_symbols(m: Model, a: DayArrays) -> None:
    windows = {
        (k, z): window
        for node, k in enumerate(m.farms, start=1)
        for z, window in enumerate(
            a.farm_windows[a.first_farm_window[node] : a.first_farm_window[node + 1]].tolist(), 1
        )
        if window[1] < float("inf")
    }
    latest = m.latest_start[m.shifts.last()]
    m.farm_windows = pyo.Set(
        initialize=list(windows), dimen=2, doc=meaning("(k,z)", "The farms' own windows, by start.")
    )
    m.farm_opening = pyo.Param(
        m.farm_windows,
        initialize={index: start for index, (start, _) in windows.items()},
        doc=meaning("S_{kz}", "The start of a farm's window."),
    )
    m.farm_closing = pyo.Param(
        m.farm_windows,
        initialize={index: min(end, latest) for index, (_, end) in windows.items()},
        doc=meaning("E_{kz}", "The end of a farm's window."),
    )
    m.in_farm_window = pyo.Var(
        m.rounds,
        m.farm_windows,
        domain=pyo.Binary,
        doc=meaning(r"\phi_{trkz}", "Its work at the farm starts in the farm's window."),
    )

    def minutes(*sets: Any, doc: str) -> Any:
        return pyo.Var(*sets, domain=pyo.NonNegativeReals, bounds=(0, m.latest_back.value), doc=doc)

    m.begin = minutes(
        m.rounds, m.farms, doc=meaning(r"\beta_{trk}", "Its start of work at a farm.")
    )
    m.idle = minutes(m.rounds, doc=meaning(r"\iota_{tr}", "Its idling at farms."))
    m.early = minutes(m.rounds, doc=meaning(r"\epsilon_{tr}", "Its idling at its first stop."))


def added_cost(m: Model) -> Any:
    idling = m.waiting_cost * sum(m.idle.values()) if farm_window.key in m.optional_rules else 0
    hired = m.trucks if truck_use.key in m.optional_rules else ()
    return idling + sum(m.fixed_cost[t] * m.hired[t] for t in hired)


def serving(m: Model, t: str, r: int, k: str) -> Any:
    """A round's minutes at a farm, besides loading and idling."""
    return m.service[k] * m.visits[t, r, k] if service_time.key in m.optional_rules else 0


def standing(m: Model, t: str, r: int) -> Any:
    """A round's minutes at all farms, besides loading."""
    idle = m.idle[t, r] if farm_window.key in m.optional_rules else 0
    return idle + sum(serving(m, t, r, k) for k in m.farms)


def first_idling(m: Model, t: str, r: int) -> Any:
    return m.early[t, r] if farm_window.key in m.optional_rules else 0


def windows_of(m: Model, k: str) -> list[int]:
    """None, for a farm that is open at any time."""
    has_windows = farm_window.key in m.optional_rules
    return [z for farm, z in m.farm_windows if farm == k] if has_windows else []


def earliest_work(m: Model, k: str, arrival: float) -> tuple[float, int | None]:
    """When a truck may start work, and in which window: the last, if it has missed them all."""
    windows = windows_of(m, k)
    if not windows:
        return arrival, None
    z = next((z for z in windows if arrival <= m.farm_closing[k, z] + 1e-6), windows[-1])
    return max(arrival, m.farm_opening[k, z]), z


@farm_window.rows("rounds", "farms", maths=r"\sum_z \phi_{trkz} = a_{trk}")
def choose_farm_window(m: Model, t: str, r: int, k: str) -> Row:
    """A stop at a farm with windows takes one of them."""
    windows = windows_of(m, k)
    return (
        sum(m.in_farm_window[t, r, k, z] for z in windows) == m.visits[t, r, k] if windows else SKIP
    )


@farm_window.rows(
    "rounds", "farms", unit="minutes", maths=r"\beta_{trk} \ge \sum_z S_{kz} \phi_{trkz}"
)
def begin_after_opening(m: Model, t: str, r: int, k: str) -> Row:
    """Work starts when that window is open."""
    openings = [m.farm_opening[k, z] * m.in_farm_window[t, r, k, z] for z in windows_of(m, k)]
    return m.begin[t, r, k] >= sum(openings) if openings else SKIP


@farm_window.rows(
    "rounds", "farms", unit="minutes", maths=r"\beta_{trk} \le \sum_z E_{kz} \phi_{trkz}"
)
def begin_before_closing(m: Model, t: str, r: int, k: str) -> Row:
    """It starts before that window ends, and may go on after."""
    closings = [m.farm_closing[k, z] * m.in_farm_window[t, r, k, z] for z in windows_of(m, k)]
    return m.begin[t, r, k] <= sum(closings) if closings else SKIP


@farm_window.rows(
    "rounds",
    "arcs",
    unit="minutes",
    maths=r"\beta_{trj} \ge \beta_{tri} + \lambda m_{tri} + \tau_{ij}"
    r" - (\bar b + \tau_{ij}) (1 - x_{trij}), \quad \beta_{tr0} = d_{tr} + \epsilon_{tr}"
    r" \text{ for } i,\ b_{tr} \text{ for } j",
)
def begin_after_arriving(m: Model, t: str, r: int, i: Node, j: Node) -> Row:
    """Work starts no sooner than the truck can be there, and likewise for its return."""
    leave = m.depart[t, r] + first_idling(m, t, r) if i == PLANT else _work_ends(m, t, r, i)
    reach = m.back[t, r] if j == PLANT else m.begin[t, r, j]
    slack = big_m(m, m.latest_back + m.minutes[i, j]) * (1 - m.drives[t, r, i, j])
    return reach >= leave + m.minutes[i, j] - slack


def _work_ends(m: Model, t: str, r: int, k: Any) -> Any:
    return m.begin[t, r, k] + serving(m, t, r, k) + m.loading * m.pickup[t, r, k]


@access.rows("rounds", "farms", maths=r"a_{trk} = 0, \quad (t,k) \text{ barred}")
def keep_out(m: Model, t: str, r: int, k: str) -> Row:
    """A truck does not stop at a farm that does not admit it, even to pass through."""
    return m.visits[t, r, k] == 0 if (t, k) in m.barred else SKIP


@visit_limit.rows("farms", maths=r"\sum_{t,r} a_{trk} \le MV")
def limit_visits(m: Model, k: str) -> Row:
    """A farm has only so many stops, empty ones included."""
    return sum(m.visits[t, r, k] for t, r in m.rounds) <= m.max_visits


@truck_use.rows("rounds", maths=r"y_{tr} \le \eta_t")
def hire_truck(m: Model, t: str, r: int) -> Row:
    """A truck that makes any round is paid for."""
    return m.made[t, r] <= m.hired[t]


@last_return.rows("rounds", unit="minutes", maths=r"b_{tr} \le LR")
def back_by_last_return(m: Model, t: str, r: int) -> Row:
    """Every round is back in time."""
    return m.back[t, r] <= m.last_return
