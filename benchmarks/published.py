"""`python -m benchmarks published`."""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks import markdown_table

PUBLISHED = {
    "solomon/C101.txt": ("trunc1", 827.3),
    "solomon/R101.txt": ("trunc1", 1637.7),
    "solomon/R112.txt": ("trunc1", 948.6),
    "solomon/R201.txt": ("trunc1", 1143.2),
    "solomon/RC101.txt": ("trunc1", 1619.8),
    "solomon/RC208.txt": ("trunc1", 776.1),
    "site-dependent/PR01.vrp": ("none", 1655.42),
    "site-dependent/PR02.vrp": ("none", 2904.13),
    "site-dependent/PR07.vrp": ("none", 2166.88),
    "mixed-fleet/X101-FSMFD.vrp": ("none", 3517024.32),
    "mixed-fleet/X110-HD.vrp": ("none", 1585934.14),
    "mixed-fleet/X115-HVRP.vrp": ("none", 1941256.02),
    "cvrplib/CMT6.vrp": ("none", 555.43),
    "cvrplib/tai75a.vrp": ("none", 1618.36),
}
"""Each file's rounding, and its optimum or best known cost with one visit to a customer."""


def published(
    folder: Annotated[Path, typer.Argument(help="Holds solomon/, cvrplib/ and the other sets.")],
) -> None:
    """Validate published solutions, and set each one's cost beside its published value."""
    from rmtp import validate

    rows = []
    for name, (rounding, value) in PUBLISHED.items():
        path = folder / name
        cost = validate(path, path.with_suffix(".sol"), rounding=rounding, max_visits=1).cost
        agrees = cost is not None and abs(cost - value) < 0.01
        ours = "invalid" if cost is None else f"{cost:.2f}"
        rows.append([path.stem, rounding, value, ours, "yes" if agrees else "NO"])
    print(markdown_table(["File", "Rounding", "Published", "Validated at", "Agrees"], rows))
    if any(row[-1] == "NO" for row in rows):
        raise typer.Exit(1)
