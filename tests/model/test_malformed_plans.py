"""Another program's output gets a message that names the place, never a crash."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmtp.model.errors import InputError
from rmtp.model.json_format import plan_from_json
from rmtp.model.validator import check_plan
from support import small_day, trip

DAY = small_day()


def document():
    round_ = trip("T1", 400, 1, ("A", 3, 0), ("B", 0, 2), ("C", 0, 1))
    return {"format": "rmtp-plan/1", "shifts": [{"start": 497}], "rounds": [round_]}


def changed(plan, path, value):
    holder = plan
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    return plan


def judge(plan):
    return check_plan(DAY, plan_from_json(json.dumps(plan)))


ROUND, STOP = ("rounds", 0), ("rounds", 0, "stops", 1)
FAULTS = [
    ((*ROUND, "truck"), "T9", "rounds[0].truck", "unknown truck 'T9'"),
    ((*ROUND, "shift"), 2, "rounds[0].shift", "unknown shift 2"),
    ((*ROUND, "shift"), 0, "rounds[0].shift", "at least 1"),
    ((*ROUND, "shift"), -1, "rounds[0].shift", "at least 1"),
    ((*ROUND, "shift"), 1.5, "rounds[0].shift", "whole number"),
    ((*ROUND, "shift"), True, "rounds[0].shift", "whole number"),
    ((*ROUND, "depart"), math.nan, "rounds[0].depart", "finite"),
    ((*ROUND, "depart"), None, "rounds[0].depart", "must be a number"),
    ((*ROUND, "stops"), "ABC", "rounds[0].stops", "must be a list"),
    ((*STOP, "farm"), "Z", "rounds[0].stops[1].farm", "unknown farm 'Z'"),
    ((*STOP, "load"), [2], "rounds[0].stops[1].load", "1 entries, but truck 'T1' has 2"),
    ((*STOP, "load"), [0, 2, 0], "rounds[0].stops[1].load", "3 entries, but truck 'T1' has 2"),
    ((*STOP, "load"), [0, math.nan], "rounds[0].stops[1].load[1]", "finite"),
    ((*STOP, "load"), 2, "rounds[0].stops[1].load", "must be a list"),
    (("shifts", 0, "start"), math.inf, "shifts[0].start", "finite"),
    (("shifts", 0, "start"), 1e300, "shifts[0].start", "at most"),
    (("format",), "rmtp-instance/1", "format", "must be 'rmtp-plan/1'"),
]


@pytest.mark.parametrize(("path", "value", "place", "cause"), FAULTS)
def test_a_fault_is_named_with_its_place(path, value, place, cause):
    with pytest.raises(InputError) as caught:
        judge(changed(document(), path, value))
    (fault,) = caught.value.faults
    assert fault.place == place
    assert cause in fault.cause


def test_all_unknown_names_are_reported_together():
    plan = document() | {"rounds": [trip("T9", 400, 3, ("Z", 1))]}
    with pytest.raises(InputError) as caught:
        judge(plan)
    assert len(caught.value.faults) == 3


def test_a_cost_written_in_the_plan_is_not_trusted():
    plan = changed(document() | {"cost": 1}, (*ROUND, "back"), 0)
    assert judge(plan).cost == 122 + 200 + 1000


def test_a_plan_with_nothing_in_it_leaves_all_the_milk_behind():
    verdict = judge({"shifts": [], "rounds": []})
    assert [(v.farm, v.amount) for v in verdict.violations] == [("A", 3), ("B", 2), ("C", 1)]


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda values: st.lists(values, max_size=3) | st.dictionaries(st.text(max_size=3), values),
    max_leaves=4,
)


@given(st.sampled_from([ROUND, STOP, *(fault[0] for fault in FAULTS)]), JSON_VALUES)
def test_any_value_anywhere_gives_finite_costs_or_an_input_error(path, value):
    try:
        verdict = judge(changed(document(), path, value))
    except InputError:
        return
    assert math.isfinite(verdict.costs.total)
