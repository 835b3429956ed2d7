import subprocess
import sys

import pytest

from rmtp.data.awkward import awkward_day
from rmtp.data.days import shipped_day
from rmtp.heuristics.construction import construct
from rmtp.model.control import Control
from rmtp.model.validator import check_plan


@pytest.mark.parametrize("name", ["paper-example", "matrix-16-n45", "map-05-n100", "dairy-04-n60"])
def test_it_plans_each_kind_of_day(name):
    day = shipped_day(name)
    assert check_plan(day, construct(day, Control())).feasible


def test_plans_for_awkward_days_are_valid():
    days = [awkward_day(seed, max_farms=6) for seed in range(60)]
    plans = [
        (day, plan) for day in days if (plan := construct(day, Control(), attempts=3)) is not None
    ]
    assert len(plans) > 25
    assert all(check_plan(day, plan).feasible for day, plan in plans)


def test_no_plan_for_a_day_without_one_or_when_the_time_is_up():
    assert construct(shipped_day("tiny-dairy-06"), Control()) is None
    assert construct(shipped_day("paper-example"), Control(deadline=0)) is None


def test_it_does_not_wait_for_numba():
    code = "import sys, rmtp.heuristics.construction; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
