"""Where to draw the plant and the farms."""

from typing import NamedTuple

import numpy as np

from rmtp.model.day import Day
from rmtp.model.numeric.arrays import Floats

NOT_A_MAP = "Laid out from the distances: this is not a map."
_KM_PER_DEGREE = 111.2
_SMOOTHING_STEPS = 40
_MOST_PLACES_TO_SMOOTH = 500


class Layout(NamedTuple):
    points: Floats
    """An (x, y) row for the plant, then for each farm."""
    from_coordinates: bool


def lay_out(day: Day) -> Layout:
    coordinates = [(place.x, place.y) for place in day.places]
    if all(None not in point for point in coordinates):
        return Layout(np.array(coordinates, dtype=float), from_coordinates=True)
    degrees = [(place.longitude, place.latitude) for place in day.places]
    if all(None not in point for point in degrees):
        return Layout(_km_from_plant(np.array(degrees, dtype=float)), from_coordinates=True)
    km = np.array(day.distances, dtype=float)
    km = (km + km.T) / 2
    np.fill_diagonal(km, 0.0)
    points = _classical_scaling(km)
    if len(km) <= _MOST_PLACES_TO_SMOOTH:
        for _ in range(_SMOOTHING_STEPS):
            points = _reduce_stress(points, km)
    return Layout(points, from_coordinates=False)


def _km_from_plant(degrees: Floats) -> Floats:
    """East and north, on a flat map that is true near the plant."""
    apart = (degrees - degrees[0] + 180) % 360 - 180
    return _KM_PER_DEGREE * apart * [np.cos(np.radians(degrees[0, 1])), 1.0]


def _classical_scaling(km: Floats) -> Floats:
    """Exact, up to a turn or a mirror, if the distances are straight lines in a plane."""
    squares = km**2
    means = squares.mean(axis=0)
    values, vectors = np.linalg.eigh((means[:, None] + means - means.mean() - squares) / 2)
    return vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0.0))


def _reduce_stress(points: Floats, km: Floats) -> Floats:
    """One Guttman transform, which parts the places that classical scaling heaps together."""
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    stretch = np.divide(km, apart, out=np.zeros_like(km), where=apart > 1e-9)
    return (stretch.sum(axis=1)[:, None] * points - stretch @ points) / len(km)
