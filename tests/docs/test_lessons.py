"""Each lesson is worked through as a student would: every check fails, and then passes."""

import re

import matplotlib.pyplot as plt
import nbformat
import pytest

import rmtp
from support import ROOT

FOLDER = ROOT / "docs" / "lessons"
LESSONS = sorted(FOLDER.glob("*.ipynb"))
ANSWERS = dict(
    re.findall(
        r"### Exercise ([\d.]+).*?```python\n(.*?)```",
        (FOLDER / "answers.md").read_text(encoding="utf-8"),
        re.DOTALL,
    )
)
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]


def exercise_in(cell):
    found = re.match(r"# Exercise ([\d.]+)", cell.source)
    return found and found[1]


@each_lesson
def test_each_check_fails_as_set_and_passes_with_the_answer(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: plt.close("all"))
    names = {"__name__": "lesson"}

    def says_right(*sources):
        for source in sources:
            exec(source, names)
        return bool(re.search("^Right", capsys.readouterr().out, re.MULTILINE))

    cells, verdicts = iter(code_cells(path)), []
    for cell in cells:
        if exercise := exercise_in(cell):
            check = next(cells).source
            verdicts.append((says_right(cell.source, check), says_right(ANSWERS[exercise], check)))
        else:
            says_right(cell.source)
    plt.close("all")
    assert verdicts == [(False, True)] * len(verdicts) != []


def test_every_answer_has_its_exercise():
    cells = (cell for path in LESSONS for cell in code_cells(path))
    assert list(filter(None, map(exercise_in, cells))) == list(ANSWERS)


@each_lesson
def test_it_uses_only_the_public_api_and_the_plain_model(path):
    code = "\n".join(cell.source for cell in code_cells(path)).replace("rmtp.model.plain_model", "")
    assert set(re.findall(r"\brmtp\.(\w+)", code)) <= set(rmtp.__all__)


@each_lesson
def test_it_is_saved_as_run_with_pictures_and_no_warning_or_error(path):
    cells = code_cells(path)
    outputs = [output for cell in cells for output in cell.outputs]
    assert all(cell.execution_count for cell in cells), f"run: jupyter execute --inplace {path}"
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"] == []
