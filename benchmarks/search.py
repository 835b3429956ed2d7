"""`python -m benchmarks search`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Group(StrEnum):
    TINY = "tiny"
    SMALL = "small"
    N100 = "n100"
    N450 = "n450"
    ITALY = "italy"
    SDVRP = "sdvrp"
    DE = "de"


def search(
    groups: Annotated[
        list[Group] | None, typer.Argument(help="Tables to print; all that there is data for.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Runs on each day.")] = 3,
    seconds: Annotated[
        float | None, typer.Option(min=0.1, help="For each run; else as the group's target says.")
    ] = None,
    workers: Annotated[int, typer.Option(min=1, help="Threads.")] = 2,
    only: Annotated[str, typer.Option(help="Only the days with this in their name.")] = "",
    outside: Annotated[
        Path | None, typer.Option(help="A folder that holds italy/ and sdvrp/.")
    ] = None,
    pyvrp: Annotated[bool, typer.Option(help="Also run PyVRP on the sdvrp days.")] = False,
    keep: Annotated[
        Path | None, typer.Option(help="Save each plan that beats the one in this folder.")
    ] = None,
) -> None:
    """The search's costs against the best known, against DE, and against PyVRP."""
    from benchmarks.search_runs import Runs
    from benchmarks.search_tables import TABLES

    runs = Runs(seeds, seconds, workers, only, outside, pyvrp, keep)
    with_data = [group for group in Group if outside or group not in (Group.ITALY, Group.SDVRP)]
    for group in groups or with_data:
        print(TABLES[group](runs), end="\n\n", flush=True)
