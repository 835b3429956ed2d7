"""The files that `--out` and `--report` name: checked before the work, and written after it."""

from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from rmtp.cli.common import say
from rmtp.files import check_plan_output, write_plan
from rmtp.files.geojson import require_degrees
from rmtp.files.inputs import gather
from rmtp.files.output import check_output
from rmtp.model.day import Day
from rmtp.model.errors import Fault, InputError, naming_file
from rmtp.results.outcomes import Result, Validation
from rmtp.results.text import printable


def check_outputs(
    out: str | None,
    report: str | None,
    inputs: Sequence[str | None],
    certificate: str | None = None,
) -> None:
    gather(
        lambda: None if out is None else check_plan_output(out, inputs),
        lambda: None if report is None else check_output(report, inputs),
        lambda: None if certificate is None else check_output(certificate, inputs),
    )
    named = {"--out": out, "--report": report, "--certificate": certificate}
    for (one, path), (other, its_path) in combinations(named.items(), 2):
        if path and its_path and Path(path).resolve() == Path(its_path).resolve():
            raise InputError([Fault(f"{one} and {other} name the same file", file=path)])


def check_output_suits(day: Day, out: str | None) -> None:
    if out is not None and Path(out).suffix.lower() == ".geojson":
        with naming_file(out):
            require_degrees(day)


def write_outputs(result: Result | Validation, out: str | None, report: str | None) -> None:
    """One that fails does not keep the other from being written."""
    gather(lambda: _write_plan(result, out), lambda: _write_report(result, report))


def _write_plan(result: Result | Validation, path: str | None) -> None:
    if path is None:
        return
    if result.plan is None:
        say(printable(f"There is no plan, so {path} was not written."), stderr=True)
    elif type(result) is Validation and not result.feasible:
        say(printable(f"The plan is not valid, so {path} was not written."), stderr=True)
    else:
        write_plan(result.plan, result.day, path)


def _write_report(result: Result | Validation, path: str | None) -> None:
    if path is not None:
        from rmtp.report.page import write_report

        write_report(result, path)
