import re

import nbformat
import pytest
from nbclient import NotebookClient

import rmtp
from support import ROOT

LESSONS = sorted(ROOT.glob("docs/lessons/*.ipynb"))
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def pictures(notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    return sum("image/png" in output.get("data", {}) for output in outputs)


@each_lesson
def test_it_runs_in_a_kernel_and_draws_the_pictures_saved_in_it(path, tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(path, as_version=4)
    saved = pictures(notebook)
    NotebookClient(notebook, startup_timeout=300).execute(cwd=tmp_path)
    assert pictures(notebook) == saved > 0, f"run: jupyter execute --inplace {path}"


@each_lesson
def test_it_uses_only_the_public_api(path):
    cells = nbformat.read(path, as_version=4).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    assert set(re.findall(r"\brmtp\.(\w+)", code)) <= set(rmtp.__all__)


@each_lesson
def test_no_warning_or_error_is_saved_in_it(path):
    cells = nbformat.read(path, as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"] == []
