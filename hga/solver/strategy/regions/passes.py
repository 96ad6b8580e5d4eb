"""How large each pass over regions is, and when the passes end."""

import math
from dataclasses import dataclass

from ....config.schema import Settings

_POPULATIONS = (6, 14, 30, 60, 120, 200, 300)  # by pass; the last one goes on
_PASSES_WITHOUT_BUDGET = 4  # each further one takes about twice as long, and gains less
LEAST_POPULATION = 4  # fewer have too little to cross
MOST_POPULATION = _POPULATIONS[-1]
_CELL_PER_ROOT = 1400  # cities for each root of the population: borders must cost less than the GA
_LARGEST_CELL = 25_000  # cities; larger cells have fewer borders, and slower moves
_SMALL_CELL = 2500  # none is made smaller for the threads' sake
_SMALLEST_CELL = 20
_FEWEST_CELLS = 4  # so that there are cuts to move, and work for several threads
_SET_UP = 2  # tours; what a cell's potentials and lists cost
_SAFETY = 0.9  # of the time left is planned, or the last cells would get no turn
_SHARE_BEFORE_WHOLE = 0.12  # of the time limit
_WHOLE_TOURS = 20  # the whole instance must have time for so many
_WHOLE_SLOWDOWN = 400_000  # cities; for each so many, a tour of the whole costs its time once more
_WHOLE_WORTH = 2.5  # tours in cells, which have borders, gain as much as one of the whole
MOST_WHOLE = 200_000
"""Cities, for kicks on the whole, and for whole populations without a time limit."""


def cell_count(cities: int, population: int, threads: int) -> int:
    """Return a number of cells: if they stay large enough, a multiple of `threads`."""
    size = min(_CELL_PER_ROOT * math.sqrt(population), _LARGEST_CELL)
    count = max(math.ceil(cities / size), _FEWEST_CELLS)
    count = max(min(math.ceil(count / threads) * threads, cities // _SMALL_CELL), count)
    return max(min(count, cities // _SMALLEST_CELL), 1)


@dataclass
class Passes:
    """What earlier passes have shown. It is stored in checkpoints."""

    done: int = 0
    idle: int = 0  # the latest passes that gained nothing
    seconds_per_tour: float = 0.0  # of a pass, for each tour in its cells' populations
    skipped: int = 0  # of the smallest populations

    @property
    def _level(self) -> int:
        return self.done + self.skipped

    @property
    def planned(self) -> int:
        """The population that the next pass has if time allows."""
        return _POPULATIONS[min(self._level, len(_POPULATIONS) - 1)]

    def skip_smallest(self) -> None:
        """Leave out the smallest populations, for a tour as good as they would make it."""
        self.skipped = 1

    def population(self, time_left: float) -> int:
        fitting = _SAFETY * time_left / max(self.seconds_per_tour, 1e-9) - _SET_UP
        if self.done and fitting < 2 * self.planned:  # no time for another one afterwards
            return max(int(fitting), LEAST_POPULATION)
        return self.planned

    def note(self, population: int, seconds: float, has_gained: bool) -> None:
        self.seconds_per_tour = seconds / (population + _SET_UP)
        self.done += 1
        self.idle = 0 if has_gained else self.idle + 1

    def give_way(self, cities: int, used: float, time_left: float, helped: float) -> bool:
        """Tell whether whole tours come next. A cluster has made the passes `helped` times as fast.

        Passes give good tours soonest. After that, the time goes to what gains more in a second.
        """
        if not self.done:
            return False
        if time_left == math.inf:
            return cities <= MOST_WHOLE and self._level > 1
        slowdown = (1 + cities / _WHOLE_SLOWDOWN) * helped
        whole_gains_more = slowdown < _WHOLE_WORTH or self.idle > 0
        next_end = used + (self.planned + _SET_UP) * self.seconds_per_tour
        is_due = next_end > _SHARE_BEFORE_WHOLE * (used + time_left) or self.idle > 0
        has_time = time_left > _WHOLE_TOURS * slowdown * self.seconds_per_tour
        return whole_gains_more and is_due and has_time

    def have_converged(self, settings: Settings) -> bool:
        stop = settings.stop
        if not stop.has_budget and self._level >= _PASSES_WITHOUT_BUDGET:
            return True
        return stop.needed_agreement is not None and self.idle >= stop.needed_agreement
