"""Several populations on a ring, each of which now and then sends its best tours to the next."""

from collections.abc import Sequence
from statistics import fmean

from .breeding import Receiver
from .individual import Population
from .loop import UNLIMITED, Evolution


class Archipelago:
    """It advances as one `Evolution` does. An island that has converged waits for migrants."""

    def __init__(self, islands: Sequence[Evolution], every: int, migrants: int) -> None:
        self.islands, self.every, self.migrants = islands, every, migrants
        self.age = 0  # in generations

    @property
    def population(self) -> Population:
        return [tour for island in self.islands for tour in island.population]

    def entropy(self) -> float:
        return fmean(island.entropy() for island in self.islands)

    def has_converged(self) -> bool:
        return all(island.has_converged() for island in self.islands)

    def advance(
        self,
        number: int,
        haste: float = 1.0,
        allowance: int = UNLIMITED,
        receive: Receiver = lambda _: None,
    ) -> None:
        def count(children: Population) -> None:
            nonlocal allowance
            allowance -= len(children)
            receive(children)

        for island in self.islands:
            if not island.has_converged():
                island.advance(number, haste, allowance, count)
        self.grow_older(1)

    def grow_older(self, generations: int) -> None:
        """After so many generations, of which only the last may be due for a migration."""
        self.age += generations
        if self.age % self.every == 0:
            leaving = [
                sorted(island.population, key=lambda tour: tour.cost)[: self.migrants]
                for island in self.islands
            ]
            for place, island in enumerate(self.islands):
                island.admit(leaving[place - 1])
