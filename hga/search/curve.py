"""Numbering points along a Hilbert curve, so that near points are near in memory."""

import numpy as np
from numpy.typing import NDArray

_BITS = 24


def hilbert_order(points: NDArray[np.float64]) -> NDArray[np.intp]:
    """The points' indices along a curve through the plane of their two widest axes."""
    spans = np.ptp(points, axis=0)
    plane = points[:, np.argsort(-spans, kind="stable")[:2]]
    unit = (plane - plane.min(axis=0)) / (spans.max() or 1.0)
    x, y = (unit * (2**_BITS - 1)).astype(np.int32).T.copy()
    index = np.zeros(len(points), np.int64)
    for bit in reversed(range(_BITS)):
        right, up = (x >> bit) & 1, (y >> bit) & 1
        index = (index << 2) | ((3 * right) ^ up)
        mirror, swap = -(right & ~up), (x ^ y) & (up - 1)
        x, y = x ^ swap ^ mirror, y ^ swap ^ mirror
    order = np.argsort(index, kind="stable")
    if (np.diff(index[order]) == 0).any():  # keep equal points together
        order = np.lexsort((*points.T, index))
    return order
