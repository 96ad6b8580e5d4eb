"""The individuals of DEAP's own algorithms: plain lists of cities."""

from collections.abc import Iterable

from deap import base


class LengthFitness(base.Fitness):
    weights = (-1.0,)


class ListTour(list[int]):
    """A list of 0-based cities with a `fitness`."""

    def __init__(self, cities: Iterable[int] = ()) -> None:
        super().__init__(cities)
        self.fitness = LengthFitness()
