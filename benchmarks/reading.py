"""`python -m benchmarks reading`."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import markdown_table
from rmtp.model.day import Day
from rmtp.model.plan import Plan

_FORMS = {"JSON": "day.json", "CSV files": "day", "workbook": "day.xlsx"}


def reading(
    farms: Annotated[list[int] | None, typer.Option(help="Sizes; 45, 450 and 2000.")] = None,
) -> None:
    """CPU time to read a day in each form, and to read and validate a plan for it."""
    from rmtp.data.generator import generate_day
    from rmtp.files import read_day, read_plan, write_day, write_plan
    from rmtp.model.validator import check_plan

    def validate(path: Path, day: Day) -> None:
        check_plan(day, read_plan(path, day))

    rows = []
    for size in farms or (45, 450, 2000):
        day = generate_day("map", size)
        with tempfile.TemporaryDirectory() as folder:
            for form, name in _FORMS.items():
                path = Path(folder, name)
                write_day(day, path)
                rows.append([f"read a day, {form}", size, *_measure(partial(read_day, path), path)])
            path = Path(folder, "plan.json")
            write_plan(_a_round_for_each_farm(day), day, path)
            rows.append(["validate a plan", size, *_measure(partial(validate, path, day), path)])
    rows.sort(key=lambda row: str(row[0]))
    print(markdown_table(["Task", "Farms", "MB", "CPU seconds", "Seconds per MB"], rows))


def _measure(task: Callable[[], object], path: Path) -> list[str]:
    """The best of three runs, unless one takes so long that imports and noise do not matter."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:
        started = time.process_time()
        task()
        times.append(time.process_time() - started)
    megabytes = sum(file.stat().st_size for file in [*path.glob("*")] or [path]) / 1e6
    return [f"{megabytes:.3f}", f"{min(times):.3f}", f"{min(times) / megabytes:.2f}"]


def _a_round_for_each_farm(day: Day) -> Plan:
    """It breaks many rules, which is the most work for the validator."""
    truck = day.trucks[0]
    spare = [0] * (len(truck.compartments) - 1)
    stops = ({"farm": farm.id, "load": [farm.supply, *spare]} for farm in day.farms)
    rounds = [{"truck": truck.id, "depart": 0, "shift": 1, "stops": [stop]} for stop in stops]
    return Plan.model_validate({"shifts": [{"start": 0}], "rounds": rounds})
