"""Similar tours in few bytes: one whole, and the others as stretches of that one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import Ints, IntTable
from ..evolution.individual import Individual, Population
from ..search.tour import ORDER, POSITION, pack


class Stretches(NamedTuple):
    """A tour, by the first and last place in a model tour of each stretch that it follows."""

    ends: IntTable
    cost: int

    @classmethod
    def of(cls, tour: Individual, model: IntTable) -> "Stretches":
        places = model[POSITION].take(tour.tour[ORDER])
        lasts = np.flatnonzero(np.abs(np.diff(places)) != 1)
        ends = places[np.append(0, lasts + 1)], places[np.append(lasts, -1)]
        return cls(np.array(ends), tour.cost)

    def tour(self, model: IntTable) -> Individual:
        """The very arrays that it had, since a search depends on where a tour begins."""
        firsts, lasts = self.ends
        sizes = np.abs(lasts - firsts) + 1
        steps = np.repeat(np.sign(lasts - firsts), sizes)
        steps[np.cumsum(sizes) - sizes] = firsts - np.append(0, lasts[:-1])
        return Individual(pack(model[ORDER].take(np.cumsum(steps))), self.cost)


class Sheaf(NamedTuple):
    model: Ints
    members: list[Stretches]

    @classmethod
    def of(cls, tours: Sequence[Individual]) -> "Sheaf":
        model = tours[0].tour
        return cls(model[ORDER], [Stretches.of(tour, model) for tour in tours])

    def tours(self) -> Population:
        model = pack(self.model)
        return [member.tour(model) for member in self.members]
