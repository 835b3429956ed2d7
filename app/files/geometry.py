"""Distances between all pairs of points."""

import numpy as np

from rmtp.model.numeric.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def straight_lines(points: Floats) -> Floats:
    x, y = points.T
    return np.hypot(x[:, None] - x, y[:, None] - y)


def great_circles(points: Floats) -> Floats:
    """Kilometres between latitudes and longitudes, by the haversine formula."""
    latitude, longitude = np.radians(points).T
    north = np.sin((latitude[:, None] - latitude) / 2) ** 2
    east = np.sin((longitude[:, None] - longitude) / 2) ** 2
    haversine = north + np.outer(np.cos(latitude), np.cos(latitude)) * east
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))
