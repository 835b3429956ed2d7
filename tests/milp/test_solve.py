import math

import pytest

import rmtp
from rmtp.data.awkward import awkward_day
from rmtp.data.best_plans import best_plan
from rmtp.data.days import shipped_day
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.model.control import Control
from rmtp.model.day import Day
from rmtp.model.errors import InputError, SoundnessError
from rmtp.model.milp import ModelTooLarge, build_model, growing, lp_bound, solve_milp
from rmtp.model.milp.assign import warm_start
from rmtp.model.milp.highs import Matrix, Run
from rmtp.model.milp.size import Size, Sizing
from rmtp.model.validator import check_plan
from support import ROOT, plan_of, small_day, trip, truck


def proved_optimum(day, **options):
    outcome = solve_milp(day, **options)
    assert check_plan(day, outcome.plan).cost == outcome.cost
    assert outcome.cost * (1 - 1e-5) <= outcome.bound.value <= outcome.cost
    return outcome.cost


def one_farm(supply, km=10, **changes):
    farms = [{"id": "A", "supply": supply}]
    return small_day(farms=farms, distances=[[0, km], [km, 0]]).replace(**changes)


OPTIMA = tiny_optima() | tiny_dairy_optima()
# These take seconds each to prove, which `python -m benchmarks optima` does.
SLOW = [f"tiny-{number:02}" for number in (1, 5, 7, 11, 13, 16)] + [
    f"tiny-dairy-{number:02}" for number in (2, 4, 6, 12, 20, 22, 24, 32, 38, 40, 44, 46, 48)
]


@pytest.mark.parametrize("name", [name for name in SLOW if name in tiny_optima() and OPTIMA[name]])
def test_the_model_holds_the_known_optimal_plan_at_its_cost(name):
    day = shipped_day(name)
    model = build_model(day, size=Sizing(day).enough(OPTIMA[name] + 0.01))
    matrix = Matrix(model)
    matrix.load_polished(warm_start(model, matrix, best_plan(name)))
    assert model.cost() == pytest.approx(OPTIMA[name], abs=0.005)


@pytest.mark.parametrize("name", [name for name in SLOW if OPTIMA[name]])
def test_the_lp_is_below_the_known_optimum(name):
    assert 0 < lp_bound(shipped_day(name)).value <= OPTIMA[name]


@pytest.mark.parametrize("name", [name for name in OPTIMA if name not in SLOW])
def test_reaches_the_known_optimum(name):
    optimum = OPTIMA[name]
    if optimum is None:
        outcome = solve_milp(shipped_day(name))
        assert outcome.plan is None
        assert outcome.bound.proves_no_plan
    else:
        assert proved_optimum(shipped_day(name)) == pytest.approx(optimum, abs=0.005)


def test_small_day_by_hand():
    # T1 drives plant-A-B-C-plant: 61 km at 2, two compartments at 100, and one shift.
    assert proved_optimum(small_day()) == pytest.approx(122 + 200 + 1000)


def test_litres_cost_the_same_as_tonnes():
    day = small_day(
        loading_rate=10_000,
        plant={"tank_capacity": 10_000, "unloading_rate": 10_000, "processing_rate": 20_000},
        trucks=[truck("T1", [4000, 4000], per_km=2, cleaning=100)],
        farms=[{"id": k, "supply": q} for k, q in zip("ABC", (3000.7, 2000, 999.3), strict=True)],
    )
    assert proved_optimum(day) == pytest.approx(1322)


@pytest.mark.parametrize("price", [1e-9, 1e9])
def test_the_size_of_the_currency_does_not_matter(price):
    day = small_day(
        trucks=[truck("T1", [4, 4], per_km=price)],
        plant={"cleaning_cost": 0, "waiting_cost_per_hour": 0},
    )
    assert proved_optimum(day) == pytest.approx(61 * price)


def test_a_truck_priced_out_of_use_does_not_blur_the_others():
    day = small_day(trucks=[*small_day().trucks, truck("never", [9], per_km=1e10)])
    assert proved_optimum(day) == pytest.approx(1322)


def test_no_milk_costs_nothing():
    outcome = solve_milp(one_farm(0))
    assert (outcome.plan.rounds, outcome.plan.shifts, outcome.bound.value) == ((), (), 0)


def test_extra_shifts_pay_when_they_let_the_cheap_truck_do_all():
    # One tankful, but four rounds of the cheap truck need four shifts: 4 x (20 + 1).
    trucks = [truck("cheap", [1]), truck("dear", [4], per_km=50)]
    day = one_farm(4, trucks=trucks, max_rounds_per_truck=4, plant={"cleaning_cost": 1})
    assert Sizing(day).first() == Size(rounds=2, shifts=2)
    assert proved_optimum(day) == pytest.approx(84)
    assert lp_bound(day).value <= 84


def test_a_thousand_rounds_with_no_windows():
    # Five rounds of 2 x 600 km, one after another, run on for days.
    day = one_farm(5, 600, trucks=[truck("T", [1])], windows=None, max_round_minutes=None).replace(
        max_rounds_per_truck=1000
    )
    assert proved_optimum(day) == pytest.approx(5 * (1200 + 1000))


def test_no_plan_is_proved_although_rounds_are_nearly_unlimited():
    # Loading takes 30 minutes, and the only window has 20.
    day = one_farm(5, trucks=[truck("T", [9])], windows=[(360, 380)], max_rounds_per_truck=1000)
    assert solve_milp(day).bound.proves_no_plan


def test_rounds_that_take_no_time_may_share_a_shift():
    day = one_farm(
        2,
        km=0,
        trucks=[truck("T", [1])],
        loading_rate=None,
        compartment_cleaning_minutes=0,
        plant={"unloading_rate": None},
    )
    assert proved_optimum(day) == pytest.approx(1000)


def test_free_rounds_without_limit_end_with_a_true_bound():
    # Only waiting costs anything, so counting cannot show that a 1000th round is of no use.
    day = one_farm(
        1,
        km=0,
        trucks=[truck("T", [2])],
        windows=[(360, 540)],
        max_rounds_per_truck=1000,
        compartment_cleaning_minutes=0,
        plant={"cleaning_cost": 0, "opens": 600},
    )
    outcome = solve_milp(day)
    assert (outcome.cost, outcome.bound.value) == (pytest.approx(60 * 1.5), 0)
    assert "max_rounds_per_truck" in outcome.note


def test_an_empty_stop_is_a_short_cut():
    day = small_day(
        farms=[{"id": "A", "supply": 1}, {"id": "dry", "supply": 0}],
        distances=[[0, 90, 1], [10, 0, 50], [50, 2, 0]],
        trucks=[truck("T", [4])],
    )
    assert proved_optimum(day) == pytest.approx(1 + 2 + 10 + 1000)


def test_the_long_way_home_pays_when_waiting_is_dear():
    # The window closes at 540 and the plant opens at 600. Home through the dry farm, the last leg
    # is 50 km, not 10: that is 45 km more at 1, for 40 minutes less waiting at 10.
    day = small_day(
        farms=[{"id": "A", "supply": 1}, {"id": "dry", "supply": 0}],
        distances=[[0, 10, 90], [10, 0, 5], [50, 90, 0]],
        trucks=[truck("T", [4])],
        windows=[(360, 540)],
        plant={"opens": 600, "waiting_cost_per_hour": 600},
    )
    assert proved_optimum(day) == pytest.approx(65 + 10 * 10 + 1000)


def test_a_window_that_closes_in_years_needs_no_huge_coefficient():
    assert proved_optimum(small_day(windows=[(0, 1e9)], max_round_minutes=1e10)) == 1322


def test_numbers_too_far_apart_give_no_bound():
    day = small_day(windows=[(9e8, 9e8 + 180)])
    outcome = solve_milp(day)
    assert outcome.bound is None
    assert "too far apart" in outcome.note
    assert lp_bound(day) is None


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 7, 8, 10, 13, 14, 16, 17, 19, 20])
def test_streams_only_valid_plans_and_true_bounds(seed):
    day, plans, bounds = awkward_day(seed), [], []
    outcome = solve_milp(day, Control(on_plan=plans.append, on_bound=bounds.append))
    costs, values = [check_plan(day, plan).cost for plan in plans], [b.value for b in bounds]
    best = min(costs, default=math.inf)
    assert costs == sorted(costs, reverse=True)
    assert values == sorted(values)
    assert lp_bound(day).value <= best
    assert best * (1 - 1e-5) <= values[-1] <= best
    assert outcome.plan == (plans[-1] if plans else None)


def test_a_start_is_kept_when_there_is_no_time_and_beaten_when_there_is():
    day = small_day()
    start = plan_of([600], trip("T1", 360, 1, ("C", 0, 1), ("B", 0, 2), ("A", 3, 0)))
    assert solve_milp(day, Control(deadline=0, best_plan=lambda: start)).plan == start
    assert proved_optimum(day, control=Control(best_plan=lambda: start)) == pytest.approx(1322)


def test_an_invalid_start_is_refused():
    with pytest.raises(InputError, match="supply"):
        rmtp.solve_model(rmtp.build_model(small_day()), start=plan_of([]))


def test_a_request_to_stop_keeps_the_plan_so_far():
    plans = []
    control = Control(on_plan=plans.append, stop_requested=lambda: bool(plans))
    outcome = solve_milp(shipped_day("tiny-13"), control)
    assert outcome.plan == plans[-1]
    assert outcome.bound.value < outcome.cost * 0.99


def test_an_error_in_a_callback_reaches_the_caller():
    def interrupt(plan):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve_milp(small_day(), Control(on_plan=interrupt))


@pytest.mark.parametrize("claim", [5000.0, math.inf])
def test_a_bound_above_a_valid_plan_is_a_loud_error(monkeypatch, claim):
    day = small_day()
    start = solve_milp(day).plan
    monkeypatch.setattr(growing, "solve_mip", lambda *_, **__: Run("unknown", dual_bound=claim))
    with pytest.raises(SoundnessError):
        solve_milp(day, Control(best_plan=lambda: start))


def test_a_large_day_is_refused_with_what_to_use_instead():
    day = shipped_day("map-06-n450")
    with pytest.raises(ModelTooLarge, match="auto or search"):
        solve_milp(day)


def test_a_tank_short_only_by_noise_gives_no_bound_above_a_plan_that_passes():
    # It holds 5,999.99999 of 6,000 litres. With one shift, a plan costs 1,212.27.
    day = Day.model_validate_json((ROOT / "tests/samples/tank-within-noise.json").read_text())
    assert solve_milp(day).bound.value == pytest.approx(1212.27)
