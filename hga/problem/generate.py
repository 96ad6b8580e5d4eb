"""Generated instances, named `kind:cities` or `kind:cities:seed`."""

import math
import re

import numpy as np

from .. import limits
from ..errors import InputError, quote
from .instance import Instance
from .metrics import Points

_SIDE = 1_000_000


def _uniform(size: int, rng: np.random.Generator) -> Points:
    return rng.random((size, 2)) * _SIDE


def _clustered(size: int, rng: np.random.Generator) -> Points:
    """Normal clusters of about 100 cities each."""
    centres = _uniform(max(size // 100, min(size, 4)), rng)
    spread = rng.normal(0, _SIDE / math.sqrt(size), (size, 2))
    return centres[rng.integers(len(centres), size=size)] + spread


def _grid(size: int, rng: np.random.Generator) -> Points:
    """A square lattice with about a fifth of its points missing."""
    side = math.ceil(math.sqrt(size * 1.25))
    return np.column_stack(np.divmod(rng.permutation(side * side)[:size], side)) * 1000.0


GENERATORS = {"uniform": _uniform, "clustered": _clustered, "grid": _grid}


def is_generated(source: str) -> bool:
    return ":" in source and source.split(":")[0].lower() in GENERATORS


def generate(source: str) -> Instance:
    found = re.fullmatch(r"(\w+):([1-9]\d{0,17})(?::(\d{1,18}))?", source.lower())
    if not found:
        raise InputError(f"{quote(source)} should be like clustered:2000 or clustered:2000:SEED")
    size = int(found[2])
    limits.check(size, limits.CITIES, "cities")
    points = GENERATORS[found[1]](size, np.random.default_rng(int(found[3] or 1)))
    return Instance.from_coordinates(np.round(points), metric="EUC_2D", name=source)
