"""Where the milk goes: from farms to compartments, and from rounds to shifts."""

import math

from rmtp.model.milp.family import SKIP, Family, Model, Row, big_m

supply = Family("supply", "The milk stays at the farms.")
loading = Family("loading", "Milk gets into trucks that never stop for it.")
compartment_capacity = Family("compartment-capacity", "Compartments overflow.")
mixing = Family("mixing", "Any number of farms share a compartment.")
delivery = Family("delivery", "Milk never reaches the tank, so no shift is paid for.")
tank_capacity = Family("tank-capacity", "The tank overflows.")


@supply.rows("farms", paper="(16)", unit="milk", maths=r"\sum_{t,r} m_{trk} = Q_k")
def collect_all_milk(m: Model, k: str) -> Row:
    """Every farm's milk is collected, exactly."""
    return sum(m.pickup[t, r, k] for t, r in m.rounds) == m.supply[k]


@loading.rows(
    "round_compartments",
    "farms",
    paper="(19)",
    unit="milk",
    maths=r"q_{trck} \le \min(Q_k, K_{tc}, \bar\ell_t)\, g_{trck}",
)
def load_marks_farm(m: Model, t: str, r: int, c: int, k: str) -> Row:
    """A compartment that takes any of a farm's milk holds that farm."""
    most = big_m(m, min(m.supply[k], m.capacity[t, r, c], m.most_load[t]))
    return m.loads[t, r, c, k] <= most * m.holds[t, r, c, k]


@loading.rows("round_compartments", "farms", paper="(20)", maths=r"g_{trck} \le a_{trk}")
def load_needs_visit(m: Model, t: str, r: int, c: int, k: str) -> Row:
    """Milk is taken only where the truck stops."""
    return m.holds[t, r, c, k] <= m.visits[t, r, k]


@loading.rows("round_compartments", "farms", paper="(21)", maths=r"g_{trck} \le u_{trc}")
def load_dirties_compartment(m: Model, t: str, r: int, c: int, k: str) -> Row:
    """A compartment that holds any farm's milk must be cleaned."""
    return m.holds[t, r, c, k] <= m.used[t, r, c]


@compartment_capacity.rows(
    "round_compartments",
    paper="(17)",
    unit="milk",
    maths=r"\sum_k q_{trck} \le \min(K_{tc}, \bar\ell_t)\, u_{trc}",
)
def fit_compartment(m: Model, t: str, r: int, c: int) -> Row:
    """A compartment's milk fits into it."""
    milk = sum(m.loads[t, r, c, k] for k in m.farms)
    if m.formulation.big_m:
        return milk <= m.capacity[t, r, c]  # As the paper has it.
    return milk <= min(m.capacity[t, r, c], m.most_load[t]) * m.used[t, r, c]


@mixing.rows("round_compartments", paper="(26)", maths=r"\sum_k g_{trck} \le MN\, u_{trc}")
def limit_mixing(m: Model, t: str, r: int, c: int) -> Row:
    """A compartment holds the milk of only so many farms."""
    return sum(m.holds[t, r, c, k] for k in m.farms) <= m.mixing_limit * m.used[t, r, c]


@delivery.rows("rounds", paper="(18)", maths=r"\sum_s h_{trs} = y_{tr}")
def choose_shift(m: Model, t: str, r: int) -> Row:
    """A round that is made goes to one shift."""
    return sum(m.in_shift[t, r, s] for s in m.shifts) == m.made[t, r]


@delivery.rows("rounds", paper="(2)", unit="milk", maths=r"\sum_s v_{trs} = \ell_{tr}")
def deliver_whole_load(m: Model, t: str, r: int) -> Row:
    """It delivers all that it loaded."""
    return sum(m.delivers[t, r, s] for s in m.shifts) == m.cargo[t, r]


@delivery.rows(
    "rounds", "shifts", paper="(3)", unit="milk", maths=r"v_{trs} \le \bar\ell_t h_{trs}"
)
def deliver_to_own_shift(m: Model, t: str, r: int, s: int) -> Row:
    """It delivers to no shift but its own."""
    return m.delivers[t, r, s] <= big_m(m, m.most_load[t]) * m.in_shift[t, r, s]


@delivery.rows("rounds", "shifts", paper="(4)", maths=r"h_{trs} \le o_s")
def run_chosen_shift(m: Model, t: str, r: int, s: int) -> Row:
    """A shift that takes a round is run, and paid for."""
    return m.in_shift[t, r, s] <= m.runs[s]


@tank_capacity.rows(
    "shifts", unit="milk", maths=r"V_s \le \bar V o_s, \quad \bar V = \min(MX, \sum_k Q_k)"
)
def fit_tank(m: Model, s: int) -> Row:
    """A shift's milk fits the tank, which the paper says in words only."""
    if not m.formulation.big_m:
        return m.volume[s] <= m.most_volume * m.runs[s]
    return m.volume[s] <= m.tank_capacity if m.tank_capacity < math.inf else SKIP
