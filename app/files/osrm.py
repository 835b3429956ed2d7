"""Road distances and driving times from the table service of an OSRM server."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import urllib3
from numpy.typing import NDArray

from rmtp.files.notices import warn
from rmtp.model.day import Day, Farm, Plant
from rmtp.model.errors import Fault, InputError, refuse
from rmtp.model.numeric.arrays import Floats

_FIRST_BLOCK = 100
"""osrm-routed's default --max-table-size. A server that allows less gets smaller blocks."""
_FAR_METRES = 250
_RETRY = urllib3.Retry(
    total=3, backoff_factor=0.5, status_forcelist=(429, 500, 502, 503, 504), raise_on_status=False
)
_SWAPPED = "check that the map covers it, and that latitude and longitude are not swapped"

OnProgress = Callable[[int, int], None]
"""Told how many pairs of places are known, and how many there are."""


class _TooBigError(Exception):
    pass


@dataclass(frozen=True)
class _Table:
    metres: Floats
    seconds: Floats
    snapped_metres: Floats
    """How far each place was moved to put it on a road."""


def with_road_matrices(
    day: Day,
    url: str,
    *,
    time_factor: float = 1.0,
    max_snap_metres: float = 2000.0,
    timeout: float = 60.0,
    on_progress: OnProgress | None = None,
) -> Day:
    """The day with the km and the minutes of the fastest route between each pair of places."""
    numbers = {"--time-factor": time_factor, "--max-snap": max_snap_metres, "--timeout": timeout}
    names = ["the plant", *(f"farm {farm.id!r}" for farm in day.farms)]
    places: list[Plant | Farm] = [day.plant, *day.farms]
    refuse(
        _url_faults(url),
        (Fault("must be above 0", k) for k, value in numbers.items() if not 0 < value < math.inf),
        (
            Fault(f"{name} has no latitude and longitude")
            for name, place in zip(names, places, strict=True)
            if place.latitude is None or place.longitude is None
        ),
    )
    points = [f"{place.longitude:.6f},{place.latitude:.6f}" for place in places]
    with urllib3.PoolManager(retries=_RETRY, timeout=timeout) as http:
        table = _whole_table(
            lambda rows, columns: _ask(http, url, points, rows, columns), len(points), on_progress
        )
    _check_snapping(table.snapped_metres, names, max_snap_metres)
    refuse(_missing_routes(np.isnan(table.metres) | np.isnan(table.seconds), names))
    # OSRM may give a little under 0 between two points on one stretch of road.
    return day.replace(
        distances=np.round(table.metres.clip(0) / 1000, 3).tolist(),
        travel_minutes=np.round(time_factor * table.seconds.clip(0) / 60, 2).tolist(),
    )


def _url_faults(url: str) -> list[Fault]:
    try:
        parts = urllib3.util.parse_url(url)
        if parts.scheme in ("http", "https") and parts.host and not (parts.query or parts.fragment):
            return []
    except urllib3.exceptions.LocationParseError:
        pass
    return [Fault(f"must be a server, such as http://127.0.0.1:5000 (got {url!r})", "--osrm")]


def _whole_table(
    ask: Callable[[range, range], _Table], size: int, on_progress: OnProgress | None
) -> _Table:
    whole = _Table(np.zeros((size, size)), np.zeros((size, size)), np.zeros(size))
    blocks, known = list(_blocks(range(size), range(size), _FIRST_BLOCK)), 0
    while blocks:
        rows, columns = blocks.pop()
        try:
            part = ask(rows, columns)
        except _TooBigError:
            side = max(len(rows), len(columns)) // 2
            if not side:
                raise InputError("the server refuses even a table of one pair as too big") from None
            blocks = [b for block in (*blocks, (rows, columns)) for b in _blocks(*block, side)]
            continue
        whole.metres[np.ix_(rows, columns)] = part.metres
        whole.seconds[np.ix_(rows, columns)] = part.seconds
        # A place may be put on another road in another block, so the farthest counts.
        whole.snapped_metres[rows] = np.maximum(whole.snapped_metres[rows], part.snapped_metres)
        known += len(rows) * len(columns)
        if on_progress:
            on_progress(known, size * size)
    return whole


def _blocks(rows: range, columns: range, side: int) -> Iterator[tuple[range, range]]:
    for top in reversed(range(0, len(rows), side)):
        for left in reversed(range(0, len(columns), side)):
            yield rows[top : top + side], columns[left : left + side]


def _ask(
    http: urllib3.PoolManager, url: str, points: list[str], rows: range, columns: range
) -> _Table:
    listed = ";".join(points[place] for place in (*rows, *columns))
    indices = [str(k) for k in range(len(rows) + len(columns))]
    query = (
        f"sources={';'.join(indices[: len(rows)])}&destinations={';'.join(indices[len(rows) :])}"
        "&annotations=distance,duration&generate_hints=false"
    )
    try:
        response = http.request("GET", f"{url.rstrip('/')}/table/v1/driving/{listed}?{query}")
    except urllib3.exceptions.HTTPError as error:
        raise InputError(_why_no_answer(error)).in_file(url) from None
    answer = _json_object(response.data)
    if response.status == 414 or answer.get("code") == "TooBig":  # 414: the URL is too long.
        raise _TooBigError
    if answer.get("code") != "Ok":
        said = f"{answer['code']}: {answer.get('message', '')}" if "code" in answer else ""
        advice = f"; {_SWAPPED}" if answer.get("code") in ("NoSegment", "InvalidValue") else ""
        cause = f"the server answers {said[:200]}{advice}" if said else ""
        raise InputError(
            cause or f"is no OSRM server, or is failing (HTTP {response.status})"
        ).in_file(url)
    try:  # NumPy reads null, which is "no route", as NaN.
        return _Table(
            np.array(answer["distances"], float).reshape(len(rows), len(columns)),
            np.array(answer["durations"], float).reshape(len(rows), len(columns)),
            np.array([point["distance"] for point in answer["sources"]], float).reshape(len(rows)),
        )
    except (KeyError, TypeError, ValueError):
        raise InputError("the server's table lacks distances or durations").in_file(url) from None


def _json_object(data: bytes) -> dict[str, Any]:
    try:
        answer = json.loads(data)
    except (ValueError, RecursionError):
        return {}
    return answer if isinstance(answer, dict) else {}


def _why_no_answer(error: Exception) -> str:
    reason = getattr(error, "reason", error)
    if isinstance(reason, urllib3.exceptions.NewConnectionError):
        return "cannot be reached; is the OSRM server running?"
    if isinstance(reason, urllib3.exceptions.TimeoutError):
        return "did not answer in time; allow it longer with --timeout"
    return f"gave no answer ({str(reason)[:200]})"


def _check_snapping(metres: Floats, names: list[str], most: float) -> None:
    far = [
        (f"{names[k]} is {m:,.0f} m from the nearest road on the map", m)
        for k, m in enumerate(metres)
    ]
    refuse(Fault(f"{what}; {_SWAPPED}, or raise --max-snap") for what, m in far if m > most)
    for what in (what for what, m in far if m > _FAR_METRES):
        warn("", f"{what}, and that stretch is not counted")


def _missing_routes(missing: NDArray[np.bool_], names: list[str]) -> Iterator[Fault]:
    """One place off the network lacks every route, so name the worst until none is left."""
    while missing.any():
        place = int(np.argmax((missing.sum(axis=0) + missing.sum(axis=1))[::-1]))
        place = len(names) - 1 - place  # In a tie the farm is blamed, and not the plant.
        if missing[:, place].any():
            yield Fault(
                f"there is no route to {names[place]} from {names[missing[:, place].argmax()]}"
            )
        else:
            yield Fault(
                f"there is no route from {names[place]} to {names[missing[place].argmax()]}"
            )
        missing[place] = missing[:, place] = False
