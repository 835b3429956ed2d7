"""`rmtp bound`."""

import time
from typing import Annotated, Unpack

import typer

from rmtp.cli.common import (
    NO_VALID_PLAN,
    CertificateOption,
    DayArgument,
    JsonFlag,
    SeedOption,
    StartOption,
    TimeLimitOption,
    WorkersOption,
    print_json,
)
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions
from rmtp.lowerbound.methods import METHODS
from rmtp.solving.options import DEFAULT_SECONDS, check_bound_options


@reads_a_day
def bound(
    day: DayArgument,
    method: Annotated[str, typer.Option(metavar="M", help=f"{', '.join(METHODS)}.")] = "auto",
    time_limit: TimeLimitOption = DEFAULT_SECONDS,
    seed: SeedOption = 0,
    start: StartOption = None,
    workers: WorkersOption = None,
    certificate: CertificateOption = None,
    as_json: JsonFlag = False,
    **reading: Unpack[ReadOptions],
) -> None:
    """Prove a cost that no plan for the day can beat."""
    started = time.monotonic()
    from rmtp.cli.display import show_bound
    from rmtp.cli.outputs import check_outputs
    from rmtp.cli.progress import run_progress
    from rmtp.files.inputs import gather, read_day_and_start
    from rmtp.solving import api

    inputs, *_ = gather(
        lambda: read_day_and_start(day, start, **reading),
        lambda: check_bound_options(method, time_limit, seed, workers),
        lambda: check_outputs(None, None, [day, start], certificate),
    )
    with run_progress() as on_progress:
        result = api.bound(
            inputs.day,
            method=method,
            time_limit=max(0.0, started + time_limit - time.monotonic()),
            seed=seed,
            start=inputs.start,
            workers=workers,
            certificate=certificate,
            on_progress=on_progress,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        show_bound(result)
    if result.status == "infeasible":
        raise typer.Exit(NO_VALID_PLAN)
