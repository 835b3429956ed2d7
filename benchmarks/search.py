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
    DAIRY = "dairy"
    ITALY = "italy"
    SDVRP = "sdvrp"
    SOLOMON = "solomon"
    SITE_DEPENDENT = "site-dependent"
    MIXED_FLEET = "mixed-fleet"
    DE = "de"


_SHIPPED = (Group.TINY, Group.SMALL, Group.N100, Group.N450, Group.DAIRY, Group.DE)


def search(
    groups: Annotated[
        list[Group] | None, typer.Argument(help="Tables to print; all that there is data for.")
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, help="Runs on each day.")] = 3,
    seconds: Annotated[
        float | None, typer.Option(min=0.1, help="For each run; else as the group's target says.")
    ] = None,
    iterations: Annotated[
        int | None,
        typer.Option(min=1, help="For each run, in place of a time: it repeats exactly."),
    ] = None,
    workers: Annotated[int, typer.Option(min=1, help="Threads.")] = 2,
    only: Annotated[str, typer.Option(help="Only the days with this in their name.")] = "",
    outside: Annotated[
        Path | None, typer.Option(help="A folder that holds italy/, sdvrp/, solomon/ and the rest.")
    ] = None,
    pyvrp: Annotated[bool, typer.Option(help="Also run PyVRP on the published days.")] = False,
    keep: Annotated[
        Path | None, typer.Option(help="Save each plan that beats the one in this folder.")
    ] = None,
) -> None:
    """The search's costs against the best known, against DE, and against PyVRP."""
    from benchmarks.search_runs import Runs
    from benchmarks.search_tables import TABLES

    runs = Runs(seeds, seconds, iterations, workers, only, outside, pyvrp, keep)
    with_data = [group for group in Group if outside or group in _SHIPPED]
    for group in groups or with_data:
        print(TABLES[group](runs), end="\n\n", flush=True)
