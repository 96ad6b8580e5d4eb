"""The built-in ways to make a start tour from a seed."""

import numpy as np

from ..compiled import IntTable
from ..search.construct import boruvka_tour, greedy_tour
from ..search.workers import parallel
from ..search.workshop import Workshop
from .individual import Builder


def boruvka(shop: Workshop) -> Builder:
    """In random order, each city takes its best free candidate edge (Quick-Boruvka)."""
    return parallel(lambda seed: boruvka_tour(shop.fragments(), shop.lists, seed))


def greedy(shop: Workshop, *, strict: bool = False) -> Builder:
    """The shortest candidate edges first.

    The pieces that are left join their nearest in random order or, if `strict`, shortest first.
    """
    return parallel(lambda seed: greedy_tour(shop.fragments(), shop.lists, seed, strict))


def random(shop: Workshop) -> Builder:
    """A random permutation."""

    @parallel
    def shuffle(seed: int) -> IntTable:
        cities = np.random.default_rng(seed).permutation(shop.graph.instance.size)
        return shop.adopt(shop.graph.encode(cities), seed)

    return shuffle
