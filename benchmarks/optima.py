"""Prove every tiny day again, by each exact method, and compare with the known optima."""

import json
import math
import time
from typing import Annotated

import typer

import rmtp
from rmtp.data.references import tiny_dairy_optima, tiny_optima
from rmtp.model import plain_model
from rmtp.model.optional_rules import optional_rules


def optima(
    methods: Annotated[str, typer.Option(help="Of milp, auto and plain.")] = "milp,auto,plain",
    seconds: Annotated[float, typer.Option(help="For each day and method.")] = 120,
) -> None:
    """Seconds to a proof on the tiny days. `plain` is the plain model, on the paper's rules."""
    names, misses = methods.split(","), 0
    print(f"| Day | Optimum | {' | '.join(names)} |\n|---|---|{'---|' * len(names)}")
    for name, optimum in (tiny_optima() | tiny_dairy_optima()).items():
        day, cells = rmtp.read_day(name), []
        for method in names:
            if method == "plain" and optional_rules(day):
                cells.append("")
                continue
            began = time.monotonic()
            proved = _proved_optimum(day, method, seconds)
            agrees = proved is not None and math.isclose(proved, optimum or math.inf, abs_tol=0.006)
            misses += not agrees
            cells.append(f"{time.monotonic() - began:.1f} s" if agrees else f"**{proved}**")
        print(f"| {name} | {optimum or 'no plan'} | {' | '.join(cells)} |", flush=True)
    raise typer.Exit(1 if misses else 0)


def _proved_optimum(day: rmtp.Day, method: str, seconds: float) -> float | None:
    """Infinity for a proof that there is no plan, and None for no proof."""
    if method == "plain":
        model = plain_model.build_model(json.loads(day.model_dump_json()))
        solved = rmtp.solve_model(model, day=day, time_limit=seconds)
        status, cost = solved.solver_status, solved.cost
    else:
        result = rmtp.solve(day, method=method, time_limit=seconds)
        status, cost = result.status, result.cost
    return {"optimal": cost, "infeasible": math.inf}.get(status)
