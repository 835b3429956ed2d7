"""A dairy's own rules as keys of a day."""

import json

import pytest

from rmtp import InputError, read_day
from rmtp.data.awkward import awkward_dairy_day
from rmtp.model.day import Day
from rmtp.model.json_format import day_from_json, day_to_json
from rmtp.model.optional_rules import decline_uncovered, optional_rules
from support import farms, named_dairy_day, small_day


def farm_a(**keys):
    first, *others = farms(3, 2, 1)
    return {"farms": [first | keys, *others]}


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (farm_a(windows=[("09:00", "08:00")]), "farms[0].windows[0]: must end after it starts"),
        (farm_a(windows=[]), "farms[0].windows: must not be empty"),
        (farm_a(trucks=["T1", "T9"]), "farms[0].trucks: unknown truck 'T9'"),
        (farm_a(trucks=[]), "farms[0].trucks: must not be empty"),
        (farm_a(trucks="T1"), "farms[0].trucks: must be a list"),
        (farm_a(service_minutes=-1), "farms[0].service_minutes: must be at least 0"),
        (farm_a(latitude=100), "farms[0].latitude: must be at most 90"),
        ({"travel_minutes": [[0] * 4] * 3}, "travel_minutes: has 3 rows, but the plant and 3"),
        ({"travel_minutes": [[0] * 4] * 3 + [[0]]}, "travel_minutes[3]: has 1 entries"),
        ({"speed": None}, "speed: must be a number, unless travel_minutes is given"),
        ({"max_visits_per_farm": 0}, "max_visits_per_farm: must be at least 1"),
    ],
)
def test_a_faulty_rule_is_named_with_its_place(change, fault):
    with pytest.raises(InputError) as error:
        small_day(**change)
    (found,) = error.value.faults
    assert str(found).startswith(fault)


def test_a_farms_window_may_be_an_instant_or_run_across_midnight():
    day = small_day(**farm_a(windows=[(400, 400), ("23:00", "01:00")]))
    assert day.farms[0].windows == ((400, 400), (1380, 1500))


def test_days_survive_json_and_unused_keys_are_not_written():
    for day in (named_dairy_day(), *map(awkward_dairy_day, range(20))):
        assert day_from_json(day_to_json(day)) == day
    unset = small_day(**farm_a(service_minutes=None, trucks=None), max_visits_per_farm=None)
    assert json.loads(day_to_json(unset))["farms"] == farms(3, 2, 1)


def test_names_and_degrees_are_no_rules():
    assert optional_rules(small_day(unit="L", **farm_a(name="Hill", x=1))) == set()
    assert optional_rules(named_dairy_day()) == {"farm.windows", "truck.fixed_cost"}
    assert len(optional_rules(read_day("dairy-01-n10"))) == 7


def test_a_key_that_is_added_later_is_declined_by_name():
    class LaterDay(Day):
        milk_grades: int | None = None

    day = LaterDay(**dict(small_day(max_visits_per_farm=1)), milk_grades=2)
    decline_uncovered(day, "A bound", ["max_visits_per_farm", "milk_grades"])
    with pytest.raises(InputError, match=r"A bound does not cover this day's milk_grades$"):
        decline_uncovered(day, "A bound", ["max_visits_per_farm"])
