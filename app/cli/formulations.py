"""`rmtp formulations`."""

import json
from contextlib import suppress
from functools import partial
from typing import Annotated, Any, Unpack

import typer

from rmtp.cli.common import (
    DayArgument,
    JsonFlag,
    names_in,
    print_json,
    print_table,
)
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions

_COLUMNS = {
    "formulation": ("Formulation", "{}"),
    "solver_status": ("Status", "{}"),
    "variables": ("Variables", "{:,}"),
    "binaries": ("Binaries", "{:,}"),
    "rows": ("Rows", "{:,}"),
    "lp_bound": ("LP bound", "{:,.2f}"),
    "model_bound": ("Last bound", "{:,.2f}"),
    "objective": ("Objective", "{:,.2f}"),
    "nodes": ("Nodes", "{:,}"),
    "seconds": ("Seconds", "{:.1f}"),
}


@reads_a_day
def formulations(
    day: DayArgument,
    only: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Compare only these formulations.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="S", help="Seconds for each formulation.")
    ] = 60.0,
    as_json: JsonFlag = False,
    **reading: Unpack[ReadOptions],
) -> None:
    """Solve a small day with each formulation of the MILP, and compare them."""
    from rmtp.cli.progress import live_line
    from rmtp.files import read_day
    from rmtp.files.inputs import gather
    from rmtp.modelling.formulations import FORMULATIONS, compare_formulations, formulation_options

    names = list(dict.fromkeys(names_in(only or []))) or list(FORMULATIONS)
    the_day, *_ = gather(
        lambda: read_day(day, **reading),
        *(partial(formulation_options, name) for name in names),
    )
    rows: list[dict[str, Any]] = []
    with suppress(KeyboardInterrupt), live_line("") as update:
        for number, name in enumerate(names, start=1):
            update(description=f"{name}, {number} of {len(names)} (Ctrl-C keeps those done)")
            table = compare_formulations(the_day, name, time_limit=time_limit)
            rows += json.loads(table.reset_index().to_json(orient="records"))
    if as_json:
        print_json({"instance": the_day.name, "rows": rows})
        return
    cells = [
        ["-" if row[key] is None else form.format(row[key]) for key, (_, form) in _COLUMNS.items()]
        for row in rows
    ]
    print_table([title for title, _ in _COLUMNS.values()], cells, left=2)
