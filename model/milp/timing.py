"""When things happen. A round that is not made has all its times at 0.

The paper switches a time on and off by multiplying it with a binary. Here such a row is loosened
by M when its binary is 0, where M is the most by which it could then be broken.
"""

import math
from typing import Any

from rmtp.model.milp.dairy import first_idling, serving, standing
from rmtp.model.milp.family import SKIP, Family, Model, Row, big_m
from rmtp.model.milp.routing import Node
from rmtp.model.numeric.arrays import PLANT

driving_time = Family("driving-time", "Rounds take any time that suits them.")
window = Family("window", "Farms are visited at any hour.")
round_duration = Family("round-duration", "Rounds may last any time.")
shift_arrival = Family("shift-arrival", "Shifts start before their milk is there.")
shift_order = Family("shift-order", "Shifts overlap, or start before the plant opens.")
waiting = Family("waiting", "No rule breaks, but the objective no longer pays for waiting.")
truck_availability = Family("truck-availability", "A truck is in two places at once.")


@driving_time.rows(
    "rounds",
    only=("timing", "summed"),
    paper="(27)-(29), (32)",
    unit="minutes",
    maths=r"b_{tr} = d_{tr} + \sum_{i,j} \tau_{ij} x_{trij} + \lambda \ell_{tr}",
)
def time_round(m: Model, t: str, r: int) -> Row:
    """A truck never idles, so the times of its legs and stops add up, with no big-M."""
    driving = sum(m.minutes[i, j] * m.drives[t, r, i, j] for i, j in m.arcs)
    return m.back[t, r] == m.depart[t, r] + driving + m.loading * m.cargo[t, r] + standing(m, t, r)


def _idle(m: Model, t: str, r: int, i: Node, j: Node) -> Any:
    """The minutes that a truck would lose between i and j."""
    leave = m.depart[t, r]
    if i != PLANT:
        leave = m.arrive[t, r, i] + m.loading * m.pickup[t, r, i] + serving(m, t, r, str(i))
    arrive = m.back[t, r] if j == PLANT else m.arrive[t, r, j]
    return arrive - leave - m.minutes[i, j]


@driving_time.rows(
    "rounds",
    "arcs",
    only=("timing", "stops"),
    paper="(27)-(29), (32)",
    unit="minutes",
    maths=r"\alpha_{trj} \ge \alpha_{tri} + \lambda m_{tri} + \tau_{ij}"
    r" - (\bar b + \tau_{ij}) (1 - x_{trij})",
)
def arrive_no_sooner(m: Model, t: str, r: int, i: Node, j: Node) -> Row:
    """A truck loads and drives before it arrives; at the plant, read its departure or return."""
    slack = big_m(m, m.latest_back + m.minutes[i, j]) * (1 - m.drives[t, r, i, j])
    return _idle(m, t, r, i, j) >= -slack


@driving_time.rows(
    "rounds",
    "arcs",
    only=("timing", "stops"),
    paper="(27)-(29), (32)",
    unit="minutes",
    maths=r"\alpha_{trj} \le \alpha_{tri} + \lambda m_{tri} + \tau_{ij}"
    r" + (\bar b - \tau_{ij})^+ (1 - x_{trij})",
)
def arrive_no_later(m: Model, t: str, r: int, i: Node, j: Node) -> Row:
    """It does not dawdle, which would hide its waiting."""
    slack = big_m(m, m.latest_back - m.minutes[i, j]) * (1 - m.drives[t, r, i, j])
    return _idle(m, t, r, i, j) <= slack


@window.rows("rounds", paper="(33)", maths=r"\sum_z w_{trz} = y_{tr}")
def choose_window(m: Model, t: str, r: int) -> Row:
    """A round that is made works in one window."""
    return sum(m.in_window[t, r, z] for z in m.windows) == m.made[t, r]


@window.rows(
    "rounds",
    paper="(30), (34)",
    unit="minutes",
    maths=r"d_{tr} + \sum_k \tau_{0k} x_{tr0k} \ge \sum_z S_z w_{trz}",
)
def arrive_after_opening(m: Model, t: str, r: int) -> Row:
    """It reaches its first stop when the window is open."""
    first_leg = sum(m.minutes[PLANT, k] * m.drives[t, r, PLANT, k] for k in m.farms)
    opening = sum(m.opening[z] * m.in_window[t, r, z] for z in m.windows)
    return m.depart[t, r] + first_leg + first_idling(m, t, r) >= opening


@window.rows(
    "rounds",
    paper="(31), (35)",
    unit="minutes",
    maths=r"b_{tr} - \sum_k \tau_{k0} x_{trk0} \le \sum_z E_z w_{trz}",
)
def leave_before_closing(m: Model, t: str, r: int) -> Row:
    """It leaves its last stop before the window closes."""
    last_leg = sum(m.minutes[k, PLANT] * m.drives[t, r, k, PLANT] for k in m.farms)
    closing = sum(m.closing[z] * m.in_window[t, r, z] for z in m.windows)
    return m.back[t, r] - last_leg <= closing


@round_duration.rows(
    "rounds", unit="minutes", maths=r"b_{tr} - d_{tr} + \mu \ell_{tr} \le L y_{tr}"
)
def limit_duration(m: Model, t: str, r: int) -> Row:
    """Driving, loading and the round's own unloading fit the limit of the paper's Section 4.1."""
    if m.max_round_minutes == math.inf:
        return SKIP
    working = m.back[t, r] - m.depart[t, r] + m.unloading * m.cargo[t, r]
    # A limit far above the longest possible round would be a needlessly large coefficient.
    longest = big_m(m, m.latest_back + m.unloading * m.most_load[t])
    return working <= min(m.max_round_minutes.value, longest) * m.made[t, r]


@shift_arrival.rows(
    "rounds",
    "shifts",
    paper="(10), (11)",
    unit="minutes",
    maths=r"b_{tr} \le T_s + (\bar b - O)^+ (1 - h_{trs})",
)
def back_before_shift(m: Model, t: str, r: int, s: int) -> Row:
    """A truck is back by the start of its shift."""
    slack = big_m(m, m.latest_back - m.plant_opens) * (1 - m.in_shift[t, r, s])
    return m.back[t, r] <= m.start[s] + slack


@shift_order.rows("shifts", paper="(5)", maths=r"o_s \le o_{s-1}")
def run_shifts_in_order(m: Model, s: int) -> Row:
    """A shift is run only if the one before it is."""
    return m.runs[s] <= m.runs[s - 1] if s > 1 else SKIP


@shift_order.rows("shifts", paper="(7)-(9)", unit="minutes", maths=r"T_s \ge F_{s-1},\ T_1 \ge O")
def wait_for_tank(m: Model, s: int) -> Row:
    """A shift starts when the one before has ended, and the first when the plant is open."""
    return m.start[s] >= (m.end[s - 1] if s > 1 else m.plant_opens)


@waiting.rows(
    "rounds",
    "shifts",
    paper="(12)",
    unit="minutes",
    maths=r"\omega_{tr} \ge T_s - b_{tr} - H_s (1 - h_{trs})",
)
def count_waiting(m: Model, t: str, r: int, s: int) -> Row:
    """A truck waits from its return to the start of its own shift."""
    slack = big_m(m, m.latest_start[s]) * (1 - m.in_shift[t, r, s])
    return m.wait[t, r] >= m.start[s] - m.back[t, r] - slack


@truck_availability.rows("rounds", paper="(6)", maths=r"y_{tr} \le y_{t,r-1}")
def make_rounds_in_order(m: Model, t: str, r: int) -> Row:
    """A round is made only if the truck's round before it is."""
    return m.made[t, r] <= m.made[t, r - 1] if r > 1 else SKIP


@truck_availability.rows(
    "rounds",
    "shifts",
    paper="(13)",
    unit="minutes",
    maths=r"e_{tr} \ge T_s + \mu V_s + CTC\, n_{tr} - (H_s + \mu \bar V) (1 - h_{trs})",
)
def ready_after_cleaning(m: Model, t: str, r: int, s: int) -> Row:
    """A truck is ready when its whole shift is unloaded and its compartments are clean."""
    if (t, r + 1) not in m.rounds:
        return SKIP
    clean = m.start[s] + m.unloading * m.volume[s] + m.compartment_cleaning * m.dirty[t, r]
    slack = big_m(m, m.latest_start[s] + m.unloading * m.most_volume) * (1 - m.in_shift[t, r, s])
    return m.ready[t, r] >= clean - slack


@truck_availability.rows(
    "rounds",
    paper="(14), (15)",
    unit="minutes",
    maths=r"d_{tr} \ge e_{t,r-1} - (\max_s H_s + \mu \bar V + CTC\, C_t) (1 - y_{tr})",
)
def depart_when_ready(m: Model, t: str, r: int) -> Row:
    """It departs again no earlier than that."""
    if r == 1:
        return SKIP
    latest_unloaded = m.latest_start[m.shifts.last()] + m.unloading * m.most_volume
    latest_ready = latest_unloaded + m.compartment_cleaning * len(m.compartments[t])
    return m.depart[t, r] >= m.ready[t, r - 1] - big_m(m, latest_ready) * (1 - m.made[t, r])
