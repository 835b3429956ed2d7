"""The files that a finished study leaves for people: CSV, Markdown, LaTeX and figures."""

import io
import warnings
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from rmtp.files.tables.cells import guard
from rmtp.heuristics.de import VARIANTS
from rmtp.results.text import printable
from rmtp.study import figures, sheets
from rmtp.study.claims import claims_sheet
from rmtp.study.result import Study, solvable_gaps
from rmtp.study.summaries import BY_MOVE, BY_SELECTION


def all_reports(study: Study) -> dict[str, bytes | str]:
    """By file name. What the study has no runs for is left out."""
    reports: dict[str, bytes | str] = {"runs.csv": _csv(study.runs), "rows.csv": _csv(study.rows)}
    for name, table, make_sheet in (
        ("table7", study.table7.reset_index(), sheets.table7),
        ("table8", study.table8, sheets.table8),
        ("table9", study.table9.reset_index(), sheets.table9),
    ):
        if not table.empty:
            sheet = make_sheet(study)
            reports[f"{name}.csv"] = _csv(table)
            reports[f"{name}.md"], reports[f"{name}.tex"] = sheet.markdown(), sheet.latex()
    if (claims := claims_sheet(study)).rows:
        reports["claims.md"] = claims.markdown()
    for name, figure in _figures(study):
        reports |= {f"{name}.{form}": _image(figure, form) for form in ("png", "pdf")}
    return reports


def _figures(study: Study) -> Iterator[tuple[str, Figure]]:
    gaps = solvable_gaps(study)
    if any(name in gaps for name in VARIANTS):
        yield "figure7", figures.group_bars(gaps, BY_SELECTION, "Figure 7. Selection")
        yield "figure8", figures.group_bars(gaps, BY_MOVE, "Figure 8. Second-order trial vector")
    if not study.history.empty:
        largest_day = study.bounds["farms"][::-1].idxmax()
        against = "generation" if study.table9.empty else "seconds"
        yield "figure9", figures.convergence(study.history, largest_day, against=against)


def _image(figure: Figure, form: str) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A day named in Thai, say.
        figure.savefig(image, format=form, dpi=150)
    return image.getvalue()


def _csv(table: pd.DataFrame) -> str:
    return table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    """A spreadsheet would run a name that begins like a formula."""
    return guard(printable(cell), formulas=True) if isinstance(cell, str) else cell
