"""The MILP of Chokanat, Pitakaso and Sethanan (2019), whole, in ordinary Pyomo.

This file stands alone. Copy it anywhere, `pip install pyomo highspy`, and run

    python plain_model.py day.json

on a day of three or four farms, such as `data/days/tiny-04.json`. Numbers in brackets are the
paper's equations, corrected as in docs/paper.md. Time is in minutes after midnight.

    t truck   r round of a truck   c compartment   k farm   i, j farm or plant   z window   s shift
"""

import json
import sys
from itertools import permutations
from typing import Any

import pyomo.environ as pyo

PLANT = 0


def build_model(day: dict[str, Any]) -> pyo.ConcreteModel:
    """`day` is what `json.load` makes of a day's file."""
    refuse_other_rules(day)
    m = pyo.ConcreteModel(day["name"])
    add_data(m, day)
    add_variables(m)
    add_routes(m)
    add_milk(m)
    add_round_times(m)
    add_shift_times(m)

    # (1) Pay for travel, compartment cleaning, waiting and tank cleaning.
    m.cost = pyo.Objective(
        expr=sum(m.km_cost[t] * m.km[i, j] * m.drives[t, r, i, j] for t, r, i, j in m.drives)
        + sum(m.cleaning_cost[t] * m.used[t, r, c] for t, r, c in m.used)
        + day["plant"]["waiting_cost_per_hour"] / 60 * sum(m.wait.values())
        + day["plant"]["cleaning_cost"] * sum(m.runs.values())
    )
    return m


def add_data(m: pyo.ConcreteModel, day: dict[str, Any]) -> None:
    """Sets, and plain numbers. In a day, None is "no limit", or for a rate "takes no time"."""
    plant, trucks = day["plant"], {str(truck["id"]): truck for truck in day["trucks"]}
    m.supply = {str(farm["id"]): farm["supply"] for farm in day["farms"]}
    milk = sum(m.supply.values())

    m.farms = pyo.Set(initialize=list(m.supply))
    m.nodes = pyo.Set(initialize=[PLANT, *m.farms])
    m.arcs = pyo.Set(initialize=list(permutations(m.nodes, 2)))
    m.rounds = pyo.Set(initialize=list(trucks)) * pyo.RangeSet(day["max_rounds_per_truck"])
    m.shifts = pyo.RangeSet(len(m.rounds))  # At worst, each round has a shift to itself.
    m.size = {(t, c): q for t in trucks for c, q in enumerate(trucks[t]["compartments"], start=1)}
    m.compartments = {t: [c for owner, c in m.size if owner == t] for t in trucks}
    m.round_compartments = pyo.Set(
        initialize=[(t, r, c) for t, r in m.rounds for c in m.compartments[t]]
    )

    place = {node: number for number, node in enumerate(m.nodes)}
    m.km = {(i, j): day["distances"][place[i]][place[j]] for i, j in m.arcs}
    m.minutes = {arc: 60 * km / day["speed"] for arc, km in m.km.items()}
    m.km_cost = {t: truck["cost_per_km"] for t, truck in trucks.items()}
    m.cleaning_cost = {t: truck["cleaning_cost"] for t, truck in trucks.items()}
    m.capacity = {t: sum(truck["compartments"]) for t, truck in trucks.items()}
    m.tank = plant["tank_capacity"] or milk
    m.mixing_limit = day["max_farms_per_compartment"] or len(m.farms)
    m.opens = minute_of(plant["opens"])
    m.loading, m.unloading, m.processing = (  # Minutes for one unit of milk.
        60 / rate if rate else 0
        for rate in (day["loading_rate"], plant["unloading_rate"], plant["processing_rate"])
    )
    m.wash, m.tank_wash = day["compartment_cleaning_minutes"], plant["cleaning_minutes"]

    # Some best plan is over by `horizon`: once all is open, its shifts need take no longer than
    # the longest round each, with the cleaning and the tank's work. It is every time's big-M.
    longest_round = len(m.nodes) * max(m.minutes.values()) + m.loading * max(m.capacity.values())
    windows = [(minute_of(a), minute_of(b)) for a, b in day["windows"] or [(0, 1e9)]]
    one_shift = longest_round + m.wash * max(c for _, c in m.size) + m.tank_wash
    all_open = max(m.opens, *(a for a, _ in windows))
    m.horizon = all_open + len(m.shifts) * one_shift + (m.unloading + m.processing) * milk
    m.duration_limit = day["max_round_minutes"] or m.horizon
    m.windows = pyo.RangeSet(len(windows))
    m.opening = {z: a for z, (a, _) in enumerate(windows, start=1)}
    m.closing = {  # A window such as 22:00-02:00 ends the next day.
        z: min(b if b > a else b + 1440, m.horizon) for z, (a, b) in enumerate(windows, start=1)
    }


def add_variables(m: pyo.ConcreteModel) -> None:
    m.made = pyo.Var(m.rounds, domain=pyo.Binary)  # Truck t makes its round r,
    m.drives = pyo.Var(m.rounds, m.arcs, domain=pyo.Binary)  # drives from i to j,
    m.visits = pyo.Var(m.rounds, m.farms, domain=pyo.Binary)  # stops at farm k,
    m.in_window = pyo.Var(m.rounds, m.windows, domain=pyo.Binary)  # works in window z,
    m.in_shift = pyo.Var(m.rounds, m.shifts, domain=pyo.Binary)  # and delivers to shift s.
    m.used = pyo.Var(m.round_compartments, domain=pyo.Binary)  # Compartment c holds milk,
    m.holds = pyo.Var(m.round_compartments, m.farms, domain=pyo.Binary)  # and some is from farm k.
    m.runs = pyo.Var(m.shifts, domain=pyo.Binary)  # The plant runs shift s.

    m.loads = pyo.Var(m.round_compartments, m.farms, domain=pyo.NonNegativeReals)  # From k into c.
    m.delivers = pyo.Var(m.rounds, m.shifts, domain=pyo.NonNegativeReals)  # From r to s.
    m.position = pyo.Var(m.rounds, m.farms, bounds=(1, len(m.farms)))  # Of k in the route.
    m.depart = pyo.Var(m.rounds, bounds=(0, m.horizon))
    m.back = pyo.Var(m.rounds, bounds=(0, m.horizon))
    m.wait = pyo.Var(m.rounds, bounds=(0, m.horizon))
    m.start = pyo.Var(m.shifts, bounds=(m.opens, m.horizon))  # (7)

    @m.Expression(m.rounds)
    def cargo(m, t, r):
        return sum(m.loads[t, r, c, k] for c in m.compartments[t] for k in m.farms)

    @m.Expression(m.shifts)
    def volume(m, s):
        return sum(m.delivers[t, r, s] for t, r in m.rounds)


def add_routes(m: pyo.ConcreteModel) -> None:
    @m.Constraint(m.rounds)  # (6) A truck's round needs its round before.
    def rounds_in_order(m, t, r):
        return m.made[t, r] <= m.made[t, r - 1] if r > 1 else pyo.Constraint.Skip

    @m.Constraint(m.rounds)  # A round that is made leaves the plant once.
    def leave_plant(m, t, r):
        return sum(m.drives[t, r, PLANT, k] for k in m.farms) == m.made[t, r]

    @m.Constraint(m.rounds, m.farms)  # (22) It drives to each farm that it visits,
    def enter_farm(m, t, r, k):
        return sum(m.drives[t, r, i, k] for i in m.nodes if i != k) == m.visits[t, r, k]

    @m.Constraint(m.rounds, m.farms)  # (25) and on from there.
    def leave_farm(m, t, r, k):
        return sum(m.drives[t, r, k, j] for j in m.nodes if j != k) == m.visits[t, r, k]

    @m.Constraint(m.farms)  # (23), (24) A farm with milk is visited.
    def visit_farm(m, k):
        return sum(m.visits[t, r, k] for t, r in m.rounds) >= (1 if m.supply[k] else 0)

    @m.Constraint(m.rounds, m.arcs)  # (36) Positions rise along a route, so no loop of farms can.
    def no_subtour(m, t, r, i, j):
        if PLANT in (i, j):
            return pyo.Constraint.Skip
        slack = len(m.farms) * (1 - m.drives[t, r, i, j])
        return m.position[t, r, j] >= m.position[t, r, i] + 1 - slack


def add_milk(m: pyo.ConcreteModel) -> None:
    @m.Constraint(m.farms)  # (16) All the milk is collected.
    def collect_all(m, k):
        return sum(m.loads[t, r, c, k] for t, r, c in m.round_compartments) == m.supply[k]

    @m.Constraint(
        m.round_compartments
    )  # (17), (21) It fits its compartment, which must then be cleaned.
    def fit_compartment(m, t, r, c):
        return sum(m.loads[t, r, c, k] for k in m.farms) <= m.size[t, c] * m.used[t, r, c]

    @m.Constraint(
        m.round_compartments, m.farms
    )  # (19) A compartment holds each farm that it takes from,
    def mark_farm(m, t, r, c, k):
        return m.loads[t, r, c, k] <= min(m.supply[k], m.size[t, c]) * m.holds[t, r, c, k]

    @m.Constraint(m.round_compartments, m.farms)  # (20) which the truck must visit,
    def load_needs_visit(m, t, r, c, k):
        return m.holds[t, r, c, k] <= m.visits[t, r, k]

    @m.Constraint(m.round_compartments)  # (26) and it holds only so many farms.
    def limit_mixing(m, t, r, c):
        return sum(m.holds[t, r, c, k] for k in m.farms) <= m.mixing_limit * m.used[t, r, c]

    @m.Constraint(m.rounds)  # (18) A round goes to one shift,
    def choose_shift(m, t, r):
        return sum(m.in_shift[t, r, s] for s in m.shifts) == m.made[t, r]

    @m.Constraint(m.rounds)  # (2) and delivers its whole load,
    def deliver_all(m, t, r):
        return sum(m.delivers[t, r, s] for s in m.shifts) == m.cargo[t, r]

    @m.Constraint(m.rounds, m.shifts)  # (3) to that shift only,
    def deliver_to_own_shift(m, t, r, s):
        return m.delivers[t, r, s] <= m.capacity[t] * m.in_shift[t, r, s]

    @m.Constraint(m.rounds, m.shifts)  # (4) which is then run.
    def run_shift(m, t, r, s):
        return m.in_shift[t, r, s] <= m.runs[s]

    @m.Constraint(m.shifts)  # A shift's milk fits the tank. The paper says so in words only.
    def fit_tank(m, s):
        return m.volume[s] <= m.tank * m.runs[s]


def add_round_times(m: pyo.ConcreteModel) -> None:
    @m.Constraint(m.rounds)  # (27)-(29), (32) A truck never idles, so its legs and stops add up.
    def time_round(m, t, r):
        driving = sum(m.minutes[i, j] * m.drives[t, r, i, j] for i, j in m.arcs)
        return m.back[t, r] == m.depart[t, r] + driving + m.loading * m.cargo[t, r]

    @m.Constraint(m.rounds)  # (33) A round works in one window:
    def choose_window(m, t, r):
        return sum(m.in_window[t, r, z] for z in m.windows) == m.made[t, r]

    @m.Constraint(m.rounds)  # (30), (34) it reaches its first stop after the opening,
    def after_opening(m, t, r):
        first_leg = sum(m.minutes[PLANT, k] * m.drives[t, r, PLANT, k] for k in m.farms)
        opening = sum(m.opening[z] * m.in_window[t, r, z] for z in m.windows)
        return m.depart[t, r] + first_leg >= opening

    @m.Constraint(m.rounds)  # (31), (35) and leaves its last before the closing.
    def before_closing(m, t, r):
        last_leg = sum(m.minutes[k, PLANT] * m.drives[t, r, k, PLANT] for k in m.farms)
        closing = sum(m.closing[z] * m.in_window[t, r, z] for z in m.windows)
        return m.back[t, r] - last_leg <= closing

    @m.Constraint(m.rounds)  # Section 4.1: with its own unloading, a round lasts only so long.
    def limit_duration(m, t, r):
        return m.back[t, r] - m.depart[t, r] + m.unloading * m.cargo[t, r] <= m.duration_limit


def add_shift_times(m: pyo.ConcreteModel) -> None:
    """The paper switches a time on by multiplying it with a binary. Here a big-M does that."""

    @m.Constraint(m.shifts)  # (5) A shift is run only if the one before it is,
    def shifts_in_order(m, s):
        return m.runs[s] <= m.runs[s - 1] if s > 1 else pyo.Constraint.Skip

    @m.Constraint(m.shifts)  # (8), (9) and starts when that is unloaded, processed and cleaned.
    def wait_for_tank(m, s):
        if s == 1:
            return pyo.Constraint.Skip
        work = (m.unloading + m.processing) * m.volume[s - 1] + m.tank_wash * m.runs[s - 1]
        return m.start[s] >= m.start[s - 1] + work

    @m.Constraint(m.rounds, m.shifts)  # (10), (11) A truck is back by the start of its shift,
    def back_before_shift(m, t, r, s):
        return m.back[t, r] <= m.start[s] + m.horizon * (1 - m.in_shift[t, r, s])

    @m.Constraint(m.rounds, m.shifts)  # (12) and waits until then.
    def count_waiting(m, t, r, s):
        return m.wait[t, r] >= m.start[s] - m.back[t, r] - m.horizon * (1 - m.in_shift[t, r, s])

    @m.Constraint(m.rounds, m.shifts)  # (13)-(15) It leaves again when it is empty and clean.
    def depart_when_ready(m, t, r, s):
        if r == 1:
            return pyo.Constraint.Skip
        washing = m.wash * sum(m.used[t, r - 1, c] for c in m.compartments[t])
        ready = m.start[s] + m.unloading * m.volume[s] + washing
        slack = m.horizon * (2 - m.in_shift[t, r - 1, s] - m.made[t, r])
        return m.depart[t, r] >= ready - slack


def minute_of(time: str | float) -> float:
    """From "06:30", or from a number of minutes."""
    if not isinstance(time, str):
        return time
    return sum(float(part) * 60 / 60**place for place, part in enumerate(time.split(":")))


def refuse_other_rules(day: dict[str, Any]) -> None:
    """A day may state rules that the paper lacks. To pass over them would solve another day."""
    stated = [key for key in ("travel_minutes", "max_visits_per_farm") if day.get(key)]
    stated += ["last_return"] * (day["plant"].get("last_return") is not None)
    for key in ("windows", "service_minutes", "trucks", "fixed_cost"):
        stated += [key] * any(entry.get(key) for entry in [*day["farms"], *day["trucks"]])
    if stated:
        raise ValueError(f"the paper's model has no rule for: {', '.join(stated)}")


if __name__ == "__main__":
    with open(sys.argv[1], encoding="utf-8") as file:
        model = build_model(json.load(file))
    results = pyo.SolverFactory("highs").solve(model, load_solutions=False)
    if not pyo.check_optimal_termination(results):
        sys.exit(f"No plan: {results.solver.termination_condition}")
    model.solutions.load_from(results)
    print(f"Cost: {pyo.value(model.cost):,.2f}")
    for variable in [*model.drives.values(), *model.loads.values(), *model.in_shift.values()]:
        if variable.value > 1e-6:
            print(f"{variable.name} = {variable.value:g}")
