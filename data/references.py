"""Known costs of the shipped days, for tests and benchmarks. No solver may read them."""

import csv
import json
from pathlib import Path

_FOLDER = Path(__file__).parent


def reference_costs() -> dict[str, float]:
    """The cost of a valid plan for each day, found by a separate program."""
    with (_FOLDER / "reference.csv").open(encoding="utf-8", newline="") as file:
        return {row["day"]: float(row["best_known_cost"]) for row in csv.DictReader(file)}


def tiny_optima() -> dict[str, float | None]:
    """The proved optimum of each tiny day, or None where there is no plan."""
    return json.loads((_FOLDER / "tiny-optima.json").read_text(encoding="utf-8"))


def tiny_dairy_optima() -> dict[str, float | None]:
    """The same for the tiny days with a dairy's own rules, rounded to two decimals."""
    return json.loads((_FOLDER / "tiny-dairy-optima.json").read_text(encoding="utf-8"))
