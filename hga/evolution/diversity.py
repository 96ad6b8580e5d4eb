"""How many tours of a population have each edge."""

from collections import Counter

import numpy as np

from ..graph.counts import add_ring, apply_changes, new_counts
from ..graph.tour import ORDER
from ..search.searcher import Searcher
from .individual import Population
from .operators.kinds import Survival


class Diversity:
    def __init__(self, searcher: Searcher, population: Population, survival: Survival) -> None:
        self._searcher = searcher
        size = searcher.graph.size
        tours = len(population)
        unshared = len(searcher.changes(population[0].tour, population[-1].tour)) / size
        degree = min(tours, size // 2) if unshared > 0.5 else 1  # random tours have so many edges
        self.counts = new_counts(size, survival.loss(tours), degree)
        for individual in population:
            searcher.workers.check()
            add_ring(self.counts, individual.tour[ORDER])

    def replace(self, gone: Population, come: Population) -> int:
        """Count the tours that come in place of those gone; return how many edges that changes."""
        if not set(gone).isdisjoint(come):  # a tour that only takes another place changes nothing
            before = Counter(gone)
            after = Counter(come)
            gone = list((before - after).elements())
            come = list((after - before).elements())
        if not gone:
            return 0
        pairs = zip(gone, come, strict=True)
        changes = np.concatenate([new.changes_to(old, self._searcher) for old, new in pairs])
        apply_changes(self.counts, changes)
        return len(changes)
