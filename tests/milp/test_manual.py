import inspect
import re

import pyomo.environ as pyo
import pytest

from rmtp.model.milp.build import FAMILIES
from rmtp.model.milp.manual import documented_components, formulation_page
from rmtp.model.milp.symbols import Meaning
from support import ROOT

PAGE = ROOT / "docs" / "formulation.md"
ALL_ROWS = [rows for family in FAMILIES.values() for rows in family.members]


@pytest.fixture(scope="module")
def letters():
    """The letter of each variable and named sum, such as `x` for `drives`."""
    return {
        name: Meaning.of(component).symbol.split("_")[0]
        for name, component in documented_components().items()
        if component.ctype in (pyo.Var, pyo.Expression)
    }


def test_the_page_is_what_the_model_says():
    assert PAGE.read_text(encoding="utf-8") == formulation_page(), (
        "run: python -m rmtp.model.milp.manual > docs/formulation.md"
    )


@pytest.mark.parametrize("rows", ALL_ROWS, ids=lambda rows: rows.name)
def test_the_maths_shows_every_variable_that_the_code_uses(rows, letters):
    assert rows.sentence.endswith(".")
    used = set(re.findall(r"\bm\.(\w+)", inspect.getsource(rows.rule))) & letters.keys()
    assert [name for name in used if f"{letters[name]}_" not in rows.maths] == []


def test_every_equation_of_the_paper_is_accounted_for():
    numbers = set()
    for rows in ALL_ROWS:
        for first, last in re.findall(r"\((\d+)\)(?:-\((\d+)\))?", rows.paper):
            numbers.update(range(int(first), int(last or first) + 1))
    assert numbers == set(range(2, 37))
