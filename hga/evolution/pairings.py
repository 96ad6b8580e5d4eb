"""The built-in ways to choose parents. Each gives pairs of places in the population."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ..search.workshop import Workshop
from .individual import Pairing, Population


def ring(shop: Workshop) -> Pairing:
    """In a shuffled ring, each tour is parent A once, with the next as B."""

    def pair_in_ring(population: Population, seed: int) -> list[tuple[int, int]]:
        order = np.random.default_rng(seed).permutation(len(population)).tolist()
        return list(zip(order, order[1:] + order[:1], strict=True))

    return pair_in_ring


def tournament(shop: Workshop, *, size: Annotated[int, Field(ge=1, le=1000)] = 2) -> Pairing:
    """Each tour is parent A once, and B is the best of `size` others drawn at random."""

    def pair_by_tournament(population: Population, seed: int) -> list[tuple[int, int]]:
        count = len(population)
        offsets = np.random.default_rng(seed).integers(1, count, (count, size))
        rivals = ((np.arange(count)[:, None] + offsets) % count).tolist()
        return [(a, max(row, key=lambda b: population[b].fitness)) for a, row in enumerate(rivals)]

    return pair_by_tournament
