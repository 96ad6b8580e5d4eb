"""The built-in ways to choose the next generation.

An operator's `loss` says what diversity means to it. EAX rates its trials by the same measure.
"""

from collections.abc import Callable

import numpy as np

from ..compiled import Floats
from ..search.counts import loss_by_changes, merit
from ..search.workshop import Workshop
from .individual import Individual, Population, Survival


def entropy_loss(tours: int) -> Floats:
    share = np.arange(tours + 2) / tours
    return np.diff(share * np.log(np.maximum(share, 1e-300)))


def _no_loss(tours: int) -> Floats:
    return np.zeros(tours + 1)


def _replacing_parents(shop: Workshop, loss: Callable[[int], Floats]) -> Survival:
    """A child can replace only its parent A, if it is shorter and no copy of B."""

    def merit_over(parent: Individual, child: Individual) -> float:
        gain = child.fitness.wvalues[0] - parent.fitness.wvalues[0]
        return merit(gain, loss_by_changes(shop.counts, shop.changes(parent.tour, child.tour)))

    def replace_parents(population: Population, offspring: Population) -> Population:
        survivors = list(population)
        for child in offspring:
            assert child.mating is not None
            slot, a, b, _ = child.mating
            if child.fitness.wvalues > a.fitness.wvalues and child.cost != b.cost:
                holder = survivors[slot]
                if holder is a or merit_over(a, child) > merit_over(a, holder):
                    survivors[slot] = child
        return survivors

    vars(replace_parents)["loss"] = loss
    return replace_parents


def entropy(shop: Workshop) -> Survival:
    """Parent A gives way to the child that gains most for each unit of edge entropy lost."""
    return _replacing_parents(shop, entropy_loss)


def greedy(shop: Workshop) -> Survival:
    """Parent A gives way to its shortest child."""
    return _replacing_parents(shop, _no_loss)


def distance(shop: Workshop) -> Survival:
    """As entropy, but by the mean number of edges in which two tours differ."""
    return _replacing_parents(shop, lambda tours: np.arange(tours + 1.0))


def mu_plus_lambda(shop: Workshop) -> Survival:
    """The shortest of parents and children together, tours of a new length first."""

    def keep_shortest(population: Population, offspring: Population) -> Population:
        ranked = sorted(population + offspring, key=lambda tour: tour.fitness, reverse=True)
        copies = [i > 0 and tour.cost == ranked[i - 1].cost for i, tour in enumerate(ranked)]
        places = sorted(range(len(ranked)), key=copies.__getitem__)[: len(population)]
        return [ranked[place] for place in places]

    vars(keep_shortest)["loss"] = _no_loss
    return keep_shortest
