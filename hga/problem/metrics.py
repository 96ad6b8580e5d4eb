"""Distance functions on arrays of points. Reported lengths come from these, not from kernels.

Upper-case names are TSPLIB's, and give integers.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

EARTH_KM = 6371.0088
TSPLIB_EARTH_KM = 6378.388


class Metric(NamedTuple):
    distance: Callable[[Points, Points], Points]
    dimensions: tuple[int, ...]
    on_sphere: bool = False


def _square(a: Points, b: Points) -> Points:
    return ((a - b) ** 2).sum(axis=-1)


def _euclidean(a: Points, b: Points) -> Points:
    return np.sqrt(_square(a, b))


def _manhattan(a: Points, b: Points) -> Points:
    return np.abs(a - b).sum(axis=-1)


def _chebyshev(a: Points, b: Points) -> Points:
    return np.abs(a - b).max(axis=-1)


def _rounded(distance: Callable[[Points, Points], Points]) -> Callable[[Points, Points], Points]:
    return lambda a, b: np.floor(distance(a, b) + 0.5)


def radians(points: Points, metric: str) -> Points:
    """Latitudes and longitudes in radians. GEO writes degrees.minutes and has its own pi."""
    if metric != "GEO":
        return np.radians(points)
    degrees = np.trunc(points)
    return 3.141592 * (degrees + 5.0 * (points - degrees) / 3.0) / 180.0


def unit_vectors(points: Points, metric: str) -> Points:
    latitude, longitude = np.moveaxis(radians(points, metric), -1, 0)
    ring = np.cos(latitude)
    return np.stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)], -1)


def _angle(a: Points, b: Points, metric: str) -> Points:
    u, v = unit_vectors(a, metric), unit_vectors(b, metric)
    return 2.0 * np.arctan2(_euclidean(u, v), _euclidean(u, -v))


METRICS = {
    "euclidean": Metric(_euclidean, (2, 3)),
    "manhattan": Metric(_manhattan, (2, 3)),
    "chebyshev": Metric(_chebyshev, (2, 3)),
    "great-circle": Metric(lambda a, b: EARTH_KM * _angle(a, b, "great-circle"), (2,), True),
    "EUC_2D": Metric(_rounded(_euclidean), (2,)),
    "EUC_3D": Metric(_rounded(_euclidean), (3,)),
    "MAN_2D": Metric(_rounded(_manhattan), (2,)),
    "MAN_3D": Metric(_rounded(_manhattan), (3,)),
    "MAX_2D": Metric(_rounded(_chebyshev), (2,)),
    "MAX_3D": Metric(_rounded(_chebyshev), (3,)),
    "CEIL_2D": Metric(lambda a, b: np.ceil(_euclidean(a, b)), (2,)),
    "ATT": Metric(lambda a, b: np.ceil(np.sqrt(_square(a, b) / 10.0)), (2,)),
    "GEO": Metric(lambda a, b: np.floor(TSPLIB_EARTH_KM * _angle(a, b, "GEO") + 1.0), (2,), True),
    "GEOM": Metric(lambda a, b: np.floor(6378388.0 * _angle(a, b, "GEOM") + 1.0), (2,), True),
}
