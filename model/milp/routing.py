"""Where the trucks go."""

from rmtp.model.milp.family import SKIP, Family, Model, Row
from rmtp.model.numeric.arrays import PLANT

Node = str | int

route = Family("route", "Trucks reach farms without driving there.")
subtours = Family("subtours", "A round may hold a loop of farms that never touches the plant.")
round_limit = Family("round-limit", "Every truck may make one more round.")


@route.rows("rounds", maths=r"\sum_k x_{tr0k} = y_{tr}")
def leave_plant(m: Model, t: str, r: int) -> Row:
    """A round that is made leaves the plant once."""
    return sum(m.drives[t, r, PLANT, k] for k in m.farms) == m.made[t, r]


@route.rows("rounds", "farms", paper="(22), (25)", maths=r"\sum_i x_{trik} = a_{trk}")
def enter_farm(m: Model, t: str, r: int, k: str) -> Row:
    """It drives once to each farm that it visits, and to no other."""
    return sum(m.drives[t, r, i, k] for i in m.nodes if i != k) == m.visits[t, r, k]


@route.rows("rounds", "farms", paper="(22), (25)", maths=r"\sum_j x_{trkj} = a_{trk}")
def leave_farm(m: Model, t: str, r: int, k: str) -> Row:
    """It drives on from each farm that it visits."""
    return sum(m.drives[t, r, k, j] for j in m.nodes if j != k) == m.visits[t, r, k]


@subtours.rows(
    "rounds",
    "arcs",
    only=("subtours", "mtz"),
    paper="(36)",
    maths=r"p_{trj} \ge p_{tri} + 1 - N (1 - x_{trij}), \quad i, j \ne 0",
)
def number_stops(m: Model, t: str, r: int, i: Node, j: Node) -> Row:
    """Stops are numbered upwards along the route, which no loop of farms allows."""
    if PLANT in (i, j):
        return SKIP
    slack = len(m.farms) * (1 - m.drives[t, r, i, j])
    return m.position[t, r, j] >= m.position[t, r, i] + 1 - slack


@subtours.rows(
    "rounds", "farms", only=("subtours", "flow"), maths=r"\sum_i (f_{trik} - f_{trki}) = a_{trk}"
)
def leave_one_token(m: Model, t: str, r: int, k: str) -> Row:
    """A truck takes tokens from the plant, and leaves one at each stop."""
    left = sum(m.flow[t, r, i, k] - m.flow[t, r, k, i] for i in m.nodes if i != k)
    return left == m.visits[t, r, k]


@subtours.rows(
    "rounds",
    "arcs",
    only=("subtours", "flow"),
    maths=r"f_{trij} \le N_{ij} x_{trij}, \quad N_{0j} = N,\ N_{i0} = 0, \text{ else } N - 1",
)
def carry_tokens(m: Model, t: str, r: int, i: Node, j: Node) -> Row:
    """Tokens move only along the route, so a loop of farms gets none."""
    most = 0 if j == PLANT else len(m.farms) - (i != PLANT)
    return m.flow[t, r, i, j] <= most * m.drives[t, r, i, j]


@round_limit.rows("rounds", maths=r"y_{tr} = 0, \quad r > R")
def no_extra_round(m: Model, t: str, r: int) -> Row:
    """No truck passes its limit; a model that holds only R rounds needs no row for it."""
    return m.made[t, r] == 0 if r > m.max_rounds else SKIP
