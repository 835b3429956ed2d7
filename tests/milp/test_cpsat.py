"""The MILP against a model that shares no code with it."""

import json
import subprocess
import sys
from importlib.util import find_spec

import pytest

from rmtp.data.awkward import awkward_day
from rmtp.model.milp import solve_milp

SEEDS = [1, 2, 4, 22]

# In a process of its own, because OR-Tools and highspy bring clashing libraries.
SCRIPT = f"""
import json
from benchmarks.cpsat import run_cpsat
from rmtp.data.awkward import awkward_day
from rmtp.data.days import shipped_day
from rmtp.model.control import Control

days = [shipped_day("tiny-08"), shipped_day("tiny-04"), *map(awkward_day, {SEEDS})]
print(json.dumps([run_cpsat(day, Control(), workers=1).cost for day in days]))
"""


@pytest.mark.skipif(find_spec("ortools") is None, reason="the extra `cpsat` is not installed")
def test_cpsat_agrees_with_the_known_optima_and_the_milp():
    output = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, check=True)
    no_plan, *costs = json.loads(output.stdout)
    assert no_plan is None
    expected = [2412.5, *(solve_milp(awkward_day(seed)).cost for seed in SEEDS)]
    assert costs == pytest.approx(expected, rel=1e-4)
