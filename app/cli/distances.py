"""`rmtp distances`."""

from typing import Annotated, Unpack

import typer

from rmtp.cli.common import DayArgument, say
from rmtp.cli.reading import reads_a_day
from rmtp.files.options import ReadOptions


@reads_a_day
def distances(
    day: DayArgument,
    osrm: Annotated[
        str, typer.Option(metavar="URL", help="The OSRM server to send the coordinates to.")
    ],
    out: Annotated[
        str, typer.Option(metavar="DAY2", help="A .json or .xlsx file, or a folder for CSV files.")
    ],
    time_factor: Annotated[
        float, typer.Option(metavar="F", help="Multiplies the times, if tankers are slower.")
    ] = 1.0,
    max_snap: Annotated[
        float, typer.Option(metavar="METRES", help="How far a farm may lie from a road.")
    ] = 2000.0,
    timeout: Annotated[float, typer.Option(metavar="S", help="For each request.")] = 60.0,
    **reading: Unpack[ReadOptions],
) -> None:
    """Fill in a day's distances and travel minutes by road, from latitudes and longitudes."""
    from rmtp.cli.progress import progress_bar
    from rmtp.files import check_day_output, write_day
    from rmtp.files.days import open_day
    from rmtp.files.inputs import gather
    from rmtp.files.osrm import with_road_matrices
    from rmtp.model.errors import naming_file

    opened, _ = gather(
        lambda: open_day(day, reading, needs_roads=False), lambda: check_day_output(out, [day])
    )
    with naming_file(day), progress_bar() as show:
        by_road = with_road_matrices(
            opened.day,
            osrm,
            time_factor=time_factor,
            max_snap_metres=max_snap,
            timeout=timeout,
            on_progress=lambda done, total: show(done, total, f"{done:,} of {total:,} roads"),
        )
    write_day(by_road, out)
    say(f"Wrote {out}")
