import numpy as np


def splice(a, b, context, block: int = 20):
    """Parent A, but with a stretch of parent B put in after that stretch's first city."""
    stretch = np.roll(b, -context.rng.integers(len(b)))[:block]
    rest = a[~np.isin(a, stretch[1:])]
    return np.insert(rest, np.flatnonzero(rest == stretch[0])[0] + 1, stretch[1:])
