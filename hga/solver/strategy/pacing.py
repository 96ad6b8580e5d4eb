"""The time pressure that makes a population converge within its share of a time limit."""

import math
from collections.abc import Callable

_FINISH_AT = 0.9  # of its time; the rest is for the last generations, which are hard to hurry
_PRESSURE_SLOPE = 20  # higher ones end on time more surely, at longer tours
_MOST_PRESSURE = 16.0
_NODES_PER_PRESSURE = 10_000  # a mating reads both parents whole, so on more it should take more
_MOST_FOR_SIZE = 10.0


def least_pressure(nodes: int) -> float:
    """Return the pressure under which large tours converge sooner, and end as short."""
    return round(min(max(nodes / _NODES_PER_PRESSURE, 1.0), _MOST_FOR_SIZE), 1)


def time_pressure(time_used: float, entropy_left: float) -> float:
    """Return more than 1 if a larger share of the entropy is left than of the time."""
    behind = entropy_left - (1 - time_used / _FINISH_AT)
    return round(min(max(1 + _PRESSURE_SLOPE * behind, 1.0), _MOST_PRESSURE), 1)


class Pace:
    """Compares a population's entropy and time with what it had at its start."""

    def __init__(self, entropy: Callable[[], float], time_left: Callable[[], float]) -> None:
        self._entropy = entropy
        self._time_left = time_left
        self._first_entropy = entropy()
        self._time_given = max(time_left(), 1e-9)

    def time_pressure(self) -> float:
        if self._time_given == math.inf or self._first_entropy <= 0:
            return 1.0
        time_used = 1 - self._time_left() / self._time_given
        return time_pressure(time_used, self._entropy() / self._first_entropy)
