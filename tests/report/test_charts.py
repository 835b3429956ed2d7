"""What the charts show, and the Matplotlib plots of it."""

import io
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

import rmtp
from rmtp.report.charts import Charts
from rmtp.report.layout import NOT_A_MAP, lay_out
from rmtp.report.page import render_report
from support import plan_of, small_day, trip

PLOTS = [rmtp.plot_costs, rmtp.plot_routes, rmtp.plot_schedule, rmtp.plot_compartments]


def drawn(plot, result):
    ax = plot(result, ax=Figure(figsize=(4, 3), dpi=30).subplots())
    ax.figure.savefig(io.BytesIO(), format="raw")  # Text is parsed only when it is drawn.
    return ax


def test_a_layout_recovers_distances_that_lie_in_a_plane():
    corners = np.array([[0, 0], [30, 0], [30, 40], [-5, 12]])
    layout = lay_out(small_day(distances=cdist(corners, corners).tolist()))
    assert not layout.from_coordinates
    assert cdist(layout.points, layout.points) == pytest.approx(cdist(corners, corners))


def test_coordinates_are_used_only_if_every_place_has_them():
    day = rmtp.read_day("map-01-n10")
    assert lay_out(day).points[1].tolist() == [day.farms[0].x, day.farms[0].y]
    assert not lay_out(day.replace(plant={"x": None, "y": None})).from_coordinates


def test_a_trucks_lane_follows_it_from_departure_until_it_is_clean(valid):
    truck, _, tank, windows = Charts(valid).lanes
    assert [span[:3] for span in truck.spans] == [
        ("driving", 400, 410),
        ("loading", 410, 428),
        ("driving", 428, 443),
        ("loading", 443, 455),
        ("driving", 455, 476),
        ("waiting", 476, 496),
        ("unloading", 496, 526),
        ("cleaning", 526, 536),
    ]
    assert [span.end for span in tank.spans[:3]] == [526, 541, 571]
    assert [span[1:3] for span in windows.spans] == [(360, 540), (1020, 1260)]


def test_violations_are_marked_where_they_happen(broken):
    charts = Charts(broken)
    rules = [violation.rule for violation in broken.violations]
    assert rules == ["supply", "compartment-capacity", "shift-arrival", "shift-order"]
    truck, tank, _ = charts.lanes
    assert (truck.marks, tank.marks) == ([(2, (410 + 455) / 2), (3, 476)], [(4, 470)])
    assert [fill.violations for fill in charts.fills(charts.duties[0].rounds[0])] == [[2], []]


def test_the_plots_draw_the_plans_numbers(valid):
    bars = drawn(rmtp.plot_costs, valid).containers[0]
    travel = 46 * 2 + 61 * 3
    assert [bar.get_width() for bar in bars] == [travel, 250, 30, 2000, travel + 2280]

    routes = drawn(rmtp.plot_routes, valid)
    assert routes.get_xlabel() == NOT_A_MAP
    assert (routes.lines[0].get_xydata() == lay_out(valid.day).points[[0, 1, 2, 0]]).all()

    lanes = drawn(rmtp.plot_schedule, valid).get_yticklabels()
    assert [lane.get_text() for lane in lanes] == ["T1", "T2", "Tank", "Windows"]

    fills = drawn(rmtp.plot_compartments, valid)
    assert [bar.get_width() for bar in fills.patches if bar.get_fill()] == [3, 1, 1, 1]
    assert [label.get_text() for label in fills.texts] == ["A", "B", "B", "C"]


@pytest.mark.parametrize("plot", PLOTS)
def test_names_stay_text_in_a_plot(plot, oddly_named):
    """Read as mathematics, `$x^$` is a syntax error."""
    ax = drawn(plot, oddly_named)
    labels = [ax.xaxis.label, *ax.texts, *ax.get_yticklabels()]
    assert any("$x^$" in label.get_text() for label in labels)


DEGENERATE = {
    "no plan": lambda: rmtp.solve(small_day(max_round_minutes=40)),
    "empty plan": lambda: rmtp.validate(small_day(windows=None), plan_of([])),
    "one spot, no stops, far future": lambda: rmtp.validate(
        small_day(distances=[[0] * 4] * 4),
        plan_of([1e9], trip("T1", -50, 1), trip("T2", 0, 1, ("A", -1), ("A", 0))),
    ),
}


@pytest.mark.parametrize("case", DEGENERATE)
def test_a_degenerate_result_can_still_be_shown(case):
    result = DEGENERATE[case]()
    page = render_report(result)
    assert 'id="status" class="bad"' in page
    assert "nan" not in page
    for plot in PLOTS:
        drawn(plot, result)


def test_a_models_result_is_drawn_as_the_validator_sees_it():
    result = rmtp.solve_model(rmtp.build_model(small_day(), without="mixing"))
    assert [violation.rule for violation in Charts(result).violations] == ["mixing"]
    assert "mixing" in render_report(result)
    for plot in PLOTS:
        assert drawn(plot, result).has_data()
        with pytest.raises(rmtp.InputError, match=r"got Plan.*rmtp.validate"):
            drawn(plot, result.plan)


def test_a_model_with_no_plan_has_nothing_to_draw():
    with pytest.raises(rmtp.InputError, match=r"no plan to draw.*infeasible"):
        rmtp.plot_routes(rmtp.solve_model(rmtp.build_model("tiny-10")))


def test_the_bound_has_a_column_only_if_it_has_parts_of_its_own(valid):
    assert "</i>Bound</th>" in render_report(valid)
    page = render_report(replace(valid, _bound_parts=None))
    assert "</i>Bound</th>" not in page
    assert f"No plan can cost less than {valid.lower_bound:,.2f}" in page
