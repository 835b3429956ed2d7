"""Each family is needed, or is documented as an addition that never changes the optimum."""

import pyomo.environ as pyo
import pytest

import rmtp
from rmtp.data.awkward import awkward_day
from rmtp.model.control import Control
from rmtp.model.milp import solve_milp
from rmtp.model.milp.build import FAMILIES
from rmtp.model.milp.highs import Matrix, solve_lp
from rmtp.modelling.formulations import FORMULATIONS
from support import small_day

SMALL = {"id": "T1", "compartments": [3], "cost_per_km": 2, "cleaning_cost": 100}
DEAR = {"id": "T2", "compartments": [3], "cost_per_km": 9, "cleaning_cost": 100}
LATE_PLANT = {"windows": [(360, 540)], "plant": {"opens": 720}}

# A change to the small day that makes the family bind, and the rule that then breaks.
NEEDED = {
    "route": ({"windows": [(360, 420)]}, "shift-arrival"),
    "subtours": ({}, "shift-arrival"),
    "round-limit": (
        {"trucks": [SMALL, DEAR], "max_rounds_per_truck": 1, "plant": {"cleaning_cost": 0}},
        "round-limit",
    ),
    "supply": ({}, "supply"),
    "loading": ({}, "supply"),
    "compartment-capacity": (
        {"trucks": [SMALL], "max_farms_per_compartment": None},
        "compartment-capacity",
    ),
    "mixing": ({}, "mixing"),
    "delivery": ({"plant": {"tank_capacity": 5}}, "tank-capacity"),
    "tank-capacity": ({"plant": {"tank_capacity": 5}}, "tank-capacity"),
    "driving-time": ({"max_round_minutes": 110}, "round-duration"),
    "window": ({"windows": [(360, 400)]}, "window"),
    "round-duration": ({"max_round_minutes": 110}, "round-duration"),
    "shift-arrival": ({"trucks": [SMALL]}, "shift-arrival"),
    "shift-order": (LATE_PLANT, "shift-order"),
    "waiting": (LATE_PLANT, None),
    "truck-availability": ({"trucks": [SMALL]}, "truck-availability"),
}
ADDITIONS = [name for name, family in FAMILIES.items() if family.kind != "rule"]


def test_every_family_is_tested():
    assert sorted([*NEEDED, *ADDITIONS]) == sorted(n for n, f in FAMILIES.items() if not f.key)


@pytest.mark.parametrize("family", NEEDED)
def test_dropping_a_family_changes_the_answer(family):
    changes, rule = NEEDED[family]
    day = small_day(**changes)
    relaxed = rmtp.solve_model(rmtp.build_model(day, without=family, symmetry=True))
    assert relaxed.objective < solve_milp(day).cost - 1
    assert (relaxed.status, relaxed.cost) == ("relaxed", None)
    broken = {violation.rule for violation in relaxed.violations}
    assert rule in broken if rule else not broken


@pytest.mark.parametrize("family", ADDITIONS)
def test_dropping_an_addition_changes_the_rows_but_not_the_answer(family):
    twin = SMALL | {"compartments": [2, 2]}
    day = small_day(trucks=[twin, twin | {"id": "T2"}])
    model = rmtp.build_model(day, without=family, symmetry=True)
    assert model.nconstraints() < rmtp.build_model(day, symmetry=True).nconstraints()
    # One truck takes 2 t from A, and the other the rest: 21 + 61 km at 2, and three compartments.
    assert rmtp.solve_model(model).cost == pytest.approx(164 + 300 + 1000)


@pytest.mark.parametrize("seed", [1, 8, 22])
def test_every_formulation_reaches_the_same_optimum(seed):
    day = awkward_day(seed)
    table = rmtp.compare_formulations(day)
    optimum = pytest.approx(solve_milp(day).cost, rel=1e-5)
    assert list(table.index) == list(FORMULATIONS)
    assert all(value == optimum for value in [*table.objective, *table.cost])
    assert (table.lp_bound <= table.objective + 1e-6).all()


def test_tight_big_ms_and_inequalities_lift_the_lp():
    def lp(**options):
        return solve_lp(Matrix(rmtp.build_model(small_day(), **options)), Control())

    assert lp(big_m=1e5, inequalities=False) + 1 < lp(inequalities=False) < lp() - 1


def test_a_big_m_that_is_too_small_cuts_off_the_day_but_proves_nothing():
    result = rmtp.solve_model(rmtp.build_model(small_day(), big_m=0.5))
    assert (result.solver_status, result.status) == ("infeasible", "unknown")
    assert not hasattr(result, "lower_bound")


def test_own_constraint():
    model = rmtp.build_model(small_day())
    model.apart = pyo.Constraint(
        model.rounds, rule=lambda m, t, r: m.visits[t, r, "A"] + m.visits[t, r, "B"] <= 1
    )
    model.late = pyo.Constraint(expr=model.start[1] >= 1100)
    result = rmtp.solve_model(model, start=solve_milp(small_day()).plan)
    # T1 fetches B and C (56 km at 2, and 100), and T2 fetches A (21 km at 3, and 50).
    assert result.cost == pytest.approx(212 + 113 + 1000)
    assert result.objective == pytest.approx(result.cost)
    assert result.plan.shifts[0].start >= 1100


def test_fixed_variables_and_a_longer_horizon():
    model = rmtp.build_model(small_day(plant={"waiting_cost_per_hour": 0}), horizon=5000)
    model.start[1].fix(5000)
    assert rmtp.solve_model(model).plan.shifts[0].start == 5000
    for variable in model.made.values():
        variable.fix(0)
    model.impossible = pyo.Constraint(expr=model.made["T1", 1] == 1)
    assert rmtp.solve_model(model).solver_status == "infeasible"


def test_a_deactivated_row_gives_no_valid_cost():
    model = rmtp.build_model(small_day())
    model.limit_mixing.deactivate()
    result = rmtp.solve_model(model)
    assert (result.status, result.cost) == ("invalid", None)
    assert result.objective == pytest.approx(183 + 50 + 1000)


def test_a_product_of_variables_is_refused():
    model = rmtp.build_model(small_day())
    model.product = pyo.Constraint(expr=model.start[1] * model.runs[1] <= 900)
    with pytest.raises(rmtp.InputError, match=r"must be linear.*product"):
        rmtp.solve_model(model)


@pytest.mark.parametrize("domain", [pyo.RangeSet(0, 900, 15), pyo.Set(initialize=[0, 400, 410])])
def test_a_domain_with_gaps_is_refused_and_not_taken_as_continuous(domain, tmp_path):
    model = rmtp.build_model(small_day())
    model.slots = domain
    model.slot = pyo.Var(domain=domain)
    model.on_time = pyo.Constraint(expr=model.start[1] == model.slot)
    with pytest.raises(rmtp.InputError, match=r"slot: .*integer variable"):
        rmtp.solve_model(model)
    with pytest.raises(rmtp.InputError, match=r"slot: .*integer variable"):
        rmtp.export_model(model, tmp_path / "m.lp")


def test_an_sos_set_is_refused_by_name():
    model = rmtp.build_model(small_day())
    model.one_waits = pyo.SOSConstraint(var=model.wait, sos=1)
    with pytest.raises(rmtp.InputError, match=r"one_waits: .*SOS"):
        rmtp.solve_model(model)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"without": ["mixng"]}, "not 'mixng'; did you mean 'mixing'"),
        ({"subtours": "lazy"}, "mtz or flow"),
        ({"big_m": 1e15}, "big_m"),
        ({"big_m": "1e5"}, "big_m: must be a number"),
        ({"horizon": float("nan")}, "horizon"),
        ({"horizon": "12:00"}, "horizon: must be a number"),
        ({"symmetry": "no"}, "True or False"),
        ({"without": 3}, "without"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(rmtp.InputError, match=message):
        rmtp.build_model(small_day(), **options)


def test_a_subtour_is_named_since_no_plan_can_show_it():
    # The cheapest way to enter and leave every farm: to A and back, and round B and C (5 + 6 km).
    result = rmtp.solve_model(rmtp.build_model(small_day(), without="subtours"))
    (note,) = (note for note in result.notes if "without driving there" in note)
    assert "stops at B, C " in note
    assert rmtp.solve_model(rmtp.build_model(small_day())).notes == ()


def test_an_objective_that_is_not_the_cost_is_said_to_differ():
    day = small_day(**LATE_PLANT)
    result = rmtp.solve_model(rmtp.build_model(day, without="waiting"))
    assert f"costs {rmtp.validate(day, result.plan).cost:,.2f}" in result.notes[0]


def test_an_unbounded_model_is_called_so():
    model = rmtp.build_model(small_day())
    model.cost.expr = -model.wait["T1", 2]
    result = rmtp.solve_model(model)
    assert (result.solver_status, result.plan, result.notes) == ("unbounded", None, ())


@pytest.mark.parametrize(
    ("formulations", "message"),
    [
        ({"subtours": "flow"}, "must be options"),
        ({"mine": {"subtour": "flow"}}, "did you mean 'subtours'"),
        (["flwo"], "did you mean 'flow'"),
    ],
)
def test_bad_formulations(formulations, message):
    with pytest.raises(rmtp.InputError, match=message):
        rmtp.compare_formulations(small_day(), formulations)
