"""Putting a table of distances on the integer grid that kernels search on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .costs import TOUR_RANGE

_LARGEST = 1e280  # leaves room to multiply; the largest float is a common mark for no road
_FINEST = 2.0**48  # grid steps over the whole range; more would be lost in float arithmetic


class Grid(NamedTuple):
    """A cost of c on the grid stands for `c / scale + offset`, unless weights were `squeezed`."""

    scale: float = 1.0
    offset: float = 0
    exact: bool = True
    squeezed: bool = False


def scale_for(span: float, size: int) -> float:
    """The power of two that makes the finest grid on which no tour of `size` edges overflows."""
    steps = min(TOUR_RANGE / (size + 1), _FINEST)
    return float(2.0 ** min(np.floor(np.log2(steps) - np.log2(span)), 1000)) if span > 0 else 1.0


def integer_weights(matrix: NDArray[Any]) -> tuple[NDArray[np.int64], Grid]:
    """Weights from 0 up that rank tours as the given ones do."""
    size = len(matrix)
    weights = matrix.copy()
    np.fill_diagonal(weights, weights[0, 1])
    low, high = weights.min().item(), weights.max().item()
    if low == np.inf:
        return np.zeros(matrix.shape, np.int64), Grid(exact=False, squeezed=True)
    if matrix.dtype.kind == "i" and (high - low) * (size + 1) <= TOUR_RANGE:
        return weights - low, Grid(offset=low)
    weights = weights.astype(np.float64, copy=False) - low
    weights[(weights > _LARGEST) & (weights < np.inf)] = _LARGEST
    squeezed = _squeeze_huge(weights)
    scale = scale_for(weights.max(), size)
    return np.rint(weights * scale).astype(np.int64), Grid(scale, low, False, squeezed)


def _squeeze_huge(weights: NDArray[np.float64]) -> bool:
    """Lower the weights that mark missing roads, so that they leave the grid to the others.

    They keep their order, and each stays dearer than any whole tour without one.
    """
    size, missing = len(weights), np.isinf(weights)
    ordinary = _highest_ordinary(weights)
    huge = (weights > ordinary) & ~missing
    ceiling = 2 * size * (ordinary or 1.0)
    if huge.any():
        ratios = weights[huge] / weights[huge].min()
        weights[huge] = ceiling * (np.minimum(ratios, 16) + np.log2(np.maximum(ratios / 16, 1)))
        ceiling = 2 * size * weights[huge].max()
    weights[missing] = ceiling
    return bool(huge.any() or missing.any())


def _highest_ordinary(weights: NDArray[np.float64]) -> float:
    """The weight below the first wide gap under which most cities are connected."""
    from scipy.sparse.csgraph import connected_components

    size = len(weights)
    exponents = np.frexp(weights[(weights > 0) & (weights < np.inf)])[1]
    present = np.flatnonzero(np.bincount(exponents + 1100)) - 1100
    for exponent in present[:-1][np.diff(present) > np.log2(2 * size) + 1]:
        small = weights < 2.0**exponent
        if 2 * np.bincount(connected_components(small, directed=False)[1]).max() > size:
            return float(weights[small].max())
    return float(weights.max(where=weights < np.inf, initial=0.0))
