"""Distances from coordinates, for a day that has no table of them."""

from typing import Any

import numpy as np

from rmtp.files.geometry import EARTH_RADIUS_KM, great_circles, straight_lines
from rmtp.files.tables.draft import Draft
from rmtp.model.errors import Fault
from rmtp.model.numeric.arrays import Floats

DEGREES = {"latitude": 90, "longitude": 180}
_WIDEST_DAY = 5
"""In degrees. No dairy collects from farther apart in a day."""

Place = dict[str, Any]
"""The plant or a farm: any coordinates, and under "where" its row."""


def uses_degrees(places: list[Place]) -> bool:
    return any(axis in place for place in places for axis in DEGREES)


def look_like_degrees(places: list[Place]) -> bool:
    """As km, these x and y would put every farm in one village, far from the map's origin."""
    if uses_degrees(places) or any(place.get(axis) is None for place in places for axis in "xy"):
        return False
    points = np.array([[place["x"], place["y"]] for place in places])
    farthest, spread = np.abs(points).max(axis=0), np.ptp(points, axis=0).max()
    is_on_earth = farthest.max() <= 180 and farthest.min() <= 90
    is_whole = bool((points == points.round()).all())
    return is_on_earth and not is_whole and 0 < spread <= min(_WIDEST_DAY, farthest.max() / 2)


def check_degrees(places: list[Place], draft: Draft) -> None:
    for place in places:
        for axis, most in DEGREES.items():
            if abs(place.get(axis) or 0) > most:
                cause = f"the {axis} must lie between -{most} and {most} (got {place[axis]:g})"
                draft.faults.add(_at(place, cause))
                place[axis] = None  # Or the day would report it again.


def project(places: list[Place]) -> None:
    """Give x and y, in km east and north of the plant, to draw the map by."""
    located = [place for place in places if all(place.get(axis) is not None for axis in DEGREES)]
    if not located or any("x" in place or "y" in place for place in places):
        return
    north, east = located[0]["latitude"], located[0]["longitude"]
    km_per_degree = np.radians(EARTH_RADIUS_KM)
    for place in located:
        turn = (place["longitude"] - east + 180) % 360 - 180
        place["x"] = round(float(turn * km_per_degree * np.cos(np.radians(north))), 3)
        place["y"] = round(float((place["latitude"] - north) * km_per_degree), 3)


def road_distances(places: list[Place], factor: float, draft: Draft) -> Floats | None:
    """Straight lines, or great circles, times the road factor and rounded to the metre."""
    axes = tuple(DEGREES) if uses_degrees(places) else ("x", "y")
    for place in places:
        if missing := [axis for axis in axes if axis not in place]:
            names = [f"plant_{axis}" for axis in missing] if place is places[0] else missing
            cause = f"needs {' and '.join(names)}, since there is no table of distances"
            draft.faults.add(_at(place, cause))
    if any(place.get(axis) is None for place in places for axis in axes):
        return None
    points = np.clip([[place[axis] for axis in axes] for place in places], -1e11, 1e11)
    lines = great_circles(points) if uses_degrees(places) else straight_lines(points)
    return np.round(factor * lines, 3)


def _at(place: Place, cause: str) -> Fault:
    return Fault(cause, place["where"].place, place["where"].file)
