"""The model's sets, parameters, variables and objective.

Trucks and farms are indexed by their ids. The plant is the node 0, which no id can be: ids are
text. Rounds, compartments, windows and shifts count from 1.
"""

from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from rmtp.model.milp.family import Model
from rmtp.model.milp.limits import Limits, milk_scale
from rmtp.model.milp.size import Size
from rmtp.model.numeric.arrays import PLANT, DayArrays


class Meaning(NamedTuple):
    """What a component's `doc` holds: our symbol, a sentence, and the paper's symbol."""

    symbol: str
    sentence: str
    paper: str = ""

    @classmethod
    def of(cls, component: Any) -> "Meaning":
        return cls(*component.doc.split(" | "))


def meaning(symbol: str, sentence: str, paper: str = "") -> str:
    return " | ".join(Meaning(symbol, sentence, paper))


def add_sets(m: Model, arrays: DayArrays, size: Size) -> None:
    def ordered(members: Any, doc: str, dimen: int = 1) -> Any:
        return pyo.Set(initialize=list(members), dimen=dimen, doc=doc)

    day = m.day
    m.farms = ordered((farm.id for farm in day.farms), meaning("k", "The farms, by id."))
    m.nodes = ordered([PLANT, *m.farms], meaning("i", "The plant, which is 0, and the farms."))
    m.arcs = ordered(permutations(m.nodes, 2), meaning("(i,j)", "The roads between two nodes."), 2)
    m.trucks = ordered((truck.id for truck in day.trucks), meaning("t", "The trucks, by id."))
    m.rounds = ordered(
        ((t, r) for t in m.trucks for r in range(1, size.rounds + 1)),
        meaning("(t,r)", "The rounds that each truck may make."),
        dimen=2,
    )
    m.compartments = pyo.Set(
        m.trucks,
        initialize={truck.id: range(1, len(truck.compartments) + 1) for truck in day.trucks},
        doc=meaning("c", "The compartments of a truck."),
    )
    m.round_compartments = ordered(
        ((t, r, c) for t, r in m.rounds for c in m.compartments[t]),
        meaning("(t,r,c)", "The compartments of every round."),
        dimen=3,
    )
    m.windows = ordered(range(1, len(arrays.windows) + 1), meaning("z", "The windows, by start."))
    m.shifts = ordered(range(1, size.shifts + 1), meaning("s", "The shifts that may be run."))


def _by(index: Any, values: Any, doc: str) -> Any:
    """A parameter whose values come in the order of its index set."""
    by_index = dict(zip(index, map(float, values), strict=True))
    return pyo.Param(index, initialize=by_index, doc=doc)


def _one(value: float, symbol: str, sentence: str, paper: str = "") -> Any:
    return pyo.Param(initialize=float(value), doc=meaning(symbol, sentence, paper))


def add_parameters(m: Model, a: DayArrays, limits: Limits) -> None:
    is_road = ~np.eye(len(a.km), dtype=bool)
    row = {t: number for number, t in enumerate(m.trucks)}
    capacities = (a.compartments[row[t], c - 1] for t, _, c in m.round_compartments)
    # A window that never closes, or closes very late, would be a needlessly large coefficient.
    closings = np.minimum(a.windows[:, 1], limits.latest_back)

    m.scale = _one(milk_scale(m.day), r"\sigma", "The day's units in one of the model's.")
    m.supply = _by(m.farms, a.supply[1:], meaning("Q_k", "Milk at a farm.", "M_k"))
    m.km = _by(m.arcs, a.km[is_road], meaning("D_{ij}", "Kilometres.", "D_{ij}"))
    m.minutes = _by(m.arcs, a.minutes[is_road], meaning(r"\tau_{ij}", "Driving time.", "D_{ij}/FR"))
    m.capacity = _by(
        m.round_compartments, capacities, meaning("K_{tc}", "A compartment's size.", "V^{CAP}_{tc}")
    )
    m.tank_capacity = _one(a.tank_capacity, "MX", "The tank's size.", "MX")
    m.mixing_limit = _one(a.mixing_limit, "MN", "Most farms in one compartment.", "MN")
    m.max_rounds = _one(a.max_rounds, "R", "Most rounds of one truck.", "R")
    m.max_round_minutes = _one(a.max_round_minutes, "L", "Longest working time of a round.")
    m.opening = _by(m.windows, a.windows[:, 0], meaning("S_z", "A window's start.", "S^T_z"))
    m.closing = _by(m.windows, closings, meaning("E_z", "A window's end.", "E^T_z"))
    m.plant_opens = _one(a.opens, "O", "The earliest start of a shift.", "SPT1")
    m.loading = _one(a.loading_minutes, r"\lambda", "Minutes to load one unit.", "1/LRT")
    m.unloading = _one(a.unloading_minutes, r"\mu", "Minutes to unload one unit.", "1/LRA")
    m.processing = _one(a.processing_minutes, r"\pi", "Minutes to process one unit.", "1/P")
    m.tank_cleaning = _one(a.tank_cleaning_minutes, "CTI", "Minutes to clean the tank.", "CTI")
    m.compartment_cleaning = _one(
        a.compartment_cleaning_minutes, "CTC", "Minutes to clean a compartment.", "CTC"
    )
    m.km_cost = _by(m.trucks, a.cost_per_km, meaning("CK_t", "Cost of a kilometre.", "C^{OR}_t"))
    m.compartment_cost = _by(
        m.trucks, a.compartment_cost, meaning("CC_t", "Cost of cleaning a compartment.", "C^{cl}_t")
    )
    m.waiting_cost = _one(a.waiting_cost_per_minute, "WC", "Cost of a minute's wait.", "WC")
    m.shift_cost = _one(a.shift_cost, "CT", "Cost of cleaning the tank.", "CT")

    m.most_load = _by(m.trucks, limits.most_load, meaning(r"\bar\ell_t", "Most milk in a round."))
    m.most_volume = _one(limits.most_volume, r"\bar V", "Most milk in a shift.")
    m.latest_start = _by(m.shifts, limits.latest_start, meaning("H_s", "A shift's latest start."))
    m.latest_back = _one(limits.latest_back, r"\bar b", "A round's latest return.")


def add_variables(m: Model) -> None:
    def binary(*sets: Any, doc: str) -> Any:
        return pyo.Var(*sets, domain=pyo.Binary, doc=doc)

    def amount(*sets: Any, doc: str, most: Any = None) -> Any:
        bounds = most if callable(most) else (0, most)
        return pyo.Var(*sets, domain=pyo.NonNegativeReals, bounds=bounds, doc=doc)

    rounds, compartments, latest = m.rounds, m.round_compartments, m.latest_back.value
    m.made = binary(rounds, doc=meaning("y_{tr}", "The round is made."))
    m.drives = binary(rounds, m.arcs, doc=meaning("x_{trij}", "It drives from i to j.", "X_{rtij}"))
    m.visits = binary(rounds, m.farms, doc=meaning("a_{trk}", "It stops at the farm.", "A_{rtk}"))
    m.in_window = binary(
        rounds, m.windows, doc=meaning("w_{trz}", "It works in the window.", "T^W_{rtz}")
    )
    m.in_shift = binary(
        rounds, m.shifts, doc=meaning("h_{trs}", "It delivers to the shift.", "T^Z_{rst}")
    )
    m.used = binary(compartments, doc=meaning("u_{trc}", "The compartment holds milk.", "V_{rtc}"))
    m.holds = binary(
        compartments, m.farms, doc=meaning("g_{trck}", "It holds the farm's milk.", "G_{rtck}")
    )
    m.runs = binary(m.shifts, doc=meaning("o_s", "The shift is run.", "T^E_s"))

    m.loads = amount(
        compartments, m.farms, doc=meaning("q_{trck}", "Milk from a farm into it.", "V^K_{rtck}")
    )
    m.delivers = amount(
        rounds, m.shifts, doc=meaning("v_{trs}", "Milk from a round to a shift.", "V^S_{rts}")
    )
    m.depart = amount(rounds, most=latest, doc=meaning("d_{tr}", "Its departure.", "B^T_{rt}"))
    m.back = amount(rounds, most=latest, doc=meaning("b_{tr}", "Its return.", "E^R_{rt}"))
    m.wait = amount(rounds, doc=meaning(r"\omega_{tr}", "Its wait for its shift.", "W_{rts}"))
    m.ready = amount(rounds, doc=meaning("e_{tr}", "When its truck is clean again.", "F^{ER}_{rt}"))
    m.start = amount(
        m.shifts,
        most=lambda m, s: (0, m.latest_start[s]),
        doc=meaning("T_s", "The shift's start.", "S^{LR}_s"),
    )
    if m.formulation.subtours == "mtz":
        doc = meaning("p_{trk}", "Stops before this one (MTZ only).", "U_{rtk}")
        m.position = amount(rounds, m.farms, most=len(m.farms) - 1, doc=doc)
    else:
        m.flow = amount(rounds, m.arcs, doc=meaning("f_{trij}", "Stops still to make (flow only)."))
    if m.formulation.timing == "stops":
        doc = meaning(r"\alpha_{trk}", "Arrival at the farm (timed stops only).", "A^{RK}_{rtk}")
        m.arrive = amount(rounds, m.farms, most=latest, doc=doc)


def add_sums(m: Model) -> None:
    """Names for the sums that several rows share."""

    @m.Expression(m.rounds, m.farms, doc=meaning(r"m_{trk} = \sum_c q_{trck}", "Milk from a stop."))
    def pickup(m: Model, t: str, r: int, k: str) -> Any:
        return sum(m.loads[t, r, c, k] for c in m.compartments[t])

    @m.Expression(m.rounds, doc=meaning(r"\ell_{tr} = \sum_k m_{trk}", "A round's load."))
    def cargo(m: Model, t: str, r: int) -> Any:
        return sum(m.pickup[t, r, k] for k in m.farms)

    @m.Expression(m.rounds, doc=meaning(r"n_{tr} = \sum_c u_{trc}", "Compartments to clean."))
    def dirty(m: Model, t: str, r: int) -> Any:
        return sum(m.used[t, r, c] for c in m.compartments[t])

    @m.Expression(m.shifts, doc=meaning(r"V_s = \sum_{t,r} v_{trs}", "A shift's volume."))
    def volume(m: Model, s: int) -> Any:
        return sum(m.delivers[t, r, s] for t, r in m.rounds)

    ending = r"F_s = T_s + (\mu + \pi) V_s + CTI\, o_s"

    @m.Expression(m.shifts, doc=meaning(ending, "A shift's end, Equation (9).", "E^{PT}_s"))
    def end(m: Model, s: int) -> Any:
        work = (m.unloading + m.processing) * m.volume[s]
        return m.start[s] + work + m.tank_cleaning * m.runs[s]


def add_objective(m: Model, added_cost: Any) -> None:
    travel = sum(m.km_cost[t] * m.km[i, j] * m.drives[t, r, i, j] for t, r, i, j in m.drives)
    compartment_cleaning = sum(m.compartment_cost[t] * m.dirty[t, r] for t, r in m.rounds)
    waiting = m.waiting_cost * sum(m.wait.values())
    tank_cleaning = m.shift_cost * sum(m.runs.values())
    m.cost = pyo.Objective(
        expr=travel + compartment_cleaning + waiting + tank_cleaning + added_cost,
        doc=meaning(
            r"\min \sum_{t,r,i,j} CK_t D_{ij} x_{trij} + \sum_{t,r} CC_t n_{tr}"
            r" + WC \sum_{t,r} \omega_{tr} + CT \sum_s o_s",
            "Pay for travel, compartment cleaning, waiting and tank cleaning.",
            "(1)",
        ),
    )
