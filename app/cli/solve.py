"""`rmtp solve`."""

import time
from typing import Annotated, Unpack

import typer

from rmtp.cli import de_options as de
from rmtp.cli.common import (
    NO_VALID_PLAN,
    CertificateOption,
    DayArgument,
    JsonFlag,
    ReportOption,
    SeedOption,
    TimeLimitOption,
    WorkersOption,
    print_json,
)
from rmtp.cli.reading import reads_a_day
from rmtp.cli.without import solve_without
from rmtp.files.options import ReadOptions
from rmtp.heuristics.de.options import DEOptions
from rmtp.model.errors import InputError
from rmtp.solving.options import DEFAULT_SECONDS, MethodOptions, check_solve_options


@reads_a_day
def solve(
    day: DayArgument,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="M", help="auto (the default), milp, search, de-1 to de-8, or random."
        ),
    ] = None,
    time_limit: TimeLimitOption = DEFAULT_SECONDS,
    seed: SeedOption = 0,
    start: Annotated[
        str | None,
        typer.Option(metavar="PLAN", help="A plan to start from. One for a like day is mended."),
    ] = None,
    move_price: Annotated[
        float | None,
        typer.Option(
            metavar="COST", help="What it is worth to keep a farm on its round of --start."
        ),
    ] = None,
    partial: Annotated[
        bool,
        typer.Option(
            "--partial", help="If the milk does not fit, leave as little as can be found."
        ),
    ] = False,
    workers: WorkersOption = None,
    out: Annotated[
        str | None, typer.Option(metavar="PLAN", help="Write the plan: .json, .xlsx, .csv or .sol.")
    ] = None,
    report: ReportOption = None,
    certificate: CertificateOption = None,
    as_json: JsonFlag = False,
    solver: Annotated[
        str | None, typer.Option(metavar="NAME", help="milp: a Pyomo solver in place of HiGHS.")
    ] = None,
    without: Annotated[
        list[str] | None,
        typer.Option(metavar="FAMILY", help="milp: leave out a family of constraints."),
    ] = None,
    iterations: Annotated[
        int | None, typer.Option(metavar="N", help="search: stop after so many steps.")
    ] = None,
    population: de.Population = None,
    scale: de.Scale = None,
    crossover: de.Crossover = None,
    disturbance: de.Disturbance = None,
    cooling: de.Cooling = None,
    truck_order: de.TruckOrder = None,
    decoder: de.Decoder = None,
    generations: de.Generations = None,
    **reading: Unpack[ReadOptions],
) -> None:
    """Plan a day, and say how far from the optimum the plan can be."""
    started = time.monotonic()
    from rmtp.cli.display import show_solution
    from rmtp.cli.outputs import check_output_suits, check_outputs, write_outputs
    from rmtp.cli.progress import run_progress
    from rmtp.files.inputs import gather, read_day_and_like_plan
    from rmtp.solving import api

    de_flags = de.DEFlags(
        population, scale, crossover, disturbance, cooling, truck_order, decoder, generations
    )
    method = method or ("milp" if without else "auto")
    options = MethodOptions(
        start,
        de_flags.given() or None,
        iterations,
        solver,
        workers,
        certificate,
        move_price,
        partial,
    )
    inputs, de_options, *_ = gather(
        lambda: read_day_and_like_plan(day, start, **reading),
        lambda: de_flags.applied_to(DEOptions()) if de_flags.given() else None,
        lambda: check_solve_options(method, time_limit, seed, options),
        lambda: _check_without(method, start, report, certificate) if without else None,
        lambda: check_outputs(out, report, [day, start], certificate),
    )
    check_output_suits(inputs.day, out)
    seconds = max(0.0, started + time_limit - time.monotonic())
    if without:
        solve_without(
            inputs.day,
            without,
            time_limit=seconds,
            solver=solver or "highs",
            as_json=as_json,
            out=out,
        )
        return
    with run_progress() as on_progress:
        result = api.solve(
            inputs.day,
            method=method,
            time_limit=seconds,
            seed=seed,
            start=inputs.start,
            move_price=move_price,
            partial=partial,
            de_options=de_options,
            iterations=iterations,
            solver=solver,
            workers=workers,
            certificate=certificate,
            on_progress=on_progress,
        )
    try:
        write_outputs(result.partial or result, out, report)
    finally:  # A full disk must not lose the plan.
        if as_json:
            print_json(result.to_dict())
        else:
            show_solution(result)
    if result.plan is None:
        raise typer.Exit(NO_VALID_PLAN)


def _check_without(method: str, *others: str | None) -> None:
    if method != "milp" or any(other is not None for other in others):
        raise InputError(
            "--without goes only with the method milp, and no --start or --report or --certificate"
        )
