"""One generation, and the bookkeeping of a population from one to the next."""

from dataclasses import dataclass

import numpy as np

from ..compiled import IntTable
from ..search.counts import EdgeCounts, add_ring, apply_changes, entropy, new_counts
from ..search.searcher import Searcher
from ..search.tour import ORDER
from .individual import Individual, Mating, Population
from .operators import Generation, Survival
from .toolbox import Toolbox

_STAGE_YIELD = 0.3  # a stage has stalled when a smaller share of the population is replaced
_IDLE_GENERATIONS = 3
_IDLE_MATINGS = 30
_NO_CHANGES = np.zeros((0, 4), np.int32)


def next_generation(toolbox: Toolbox, generation: Generation) -> Population:
    """Select, mate, mutate, improve, evaluate, survive."""

    def vary(mating: Mating) -> Population:
        return [toolbox.mutate(child, generation) for child in toolbox.mate(mating, generation)]

    def finish(child: Individual) -> Individual:
        child = toolbox.improve(child, generation)
        child.fitness.values = toolbox.evaluate(child, generation)
        return child

    def breed(mating: Mating) -> Population:
        return [finish(child) for child in vary(mating)]

    matings = toolbox.select(generation)
    if toolbox.varies_in_parallel:
        children = _flatten(toolbox.map(breed, matings, generation, True))
    else:  # plain Python operators run in order on this thread, and LK on all threads
        children = _flatten(toolbox.map(vary, matings, generation, False))
        children = toolbox.map(finish, children, generation, True)
    return list(toolbox.survive(children, generation))


def count_edges(searcher: Searcher, population: Population, survival: Survival) -> EdgeCounts:
    counts = new_counts(searcher.graph.size, survival.loss(len(population)))
    for individual in population:
        searcher.workers.check()
        add_ring(counts, individual.tour[ORDER])
    return counts


def _flatten(broods: list[Population]) -> Population:
    return [child for brood in broods for child in brood]


@dataclass
class Progress:
    """How far a population has come. With the tours, this is all that a checkpoint needs."""

    stage: int = 0
    stalled: int = 0  # generations since the best tour got better
    idle: int = 0  # generations since any tour was replaced


class Evolution:
    """One population. Several can exist at once, each with its own searcher and seed."""

    def __init__(
        self,
        toolbox: Toolbox,
        searcher: Searcher,
        seed: int,
        population: Population,
        progress: Progress | None = None,
    ) -> None:
        self.toolbox, self.searcher, self.seed = toolbox, searcher, seed
        self.population, self.progress = population, progress or Progress()
        self.counts = count_edges(searcher, population, toolbox.operators.survival)
        generation = self.generation(0)
        for individual in population:
            individual.fitness.values = toolbox.evaluate(individual, generation)

    def generation(self, number: int, haste: float = 1.0) -> Generation:
        return Generation(
            self.searcher,
            self.seed,
            number,
            self.population,
            self.counts,
            self.progress.stage,
            haste,
            self.toolbox.operators.refine == "trials",
        )

    def entropy(self) -> float:
        return entropy(self.counts, len(self.population))

    def advance(self, number: int, stagnation: int, haste: float = 1.0) -> None:
        """Run one generation. A halt within it leaves the population as it was."""
        before, after = (
            self.population,
            next_generation(self.toolbox, self.generation(number, haste)),
        )
        apply_changes(self.counts, np.concatenate([*map(self._changes, before, after)]))
        newcomers = [tour for tour in after if tour.mating is not None]
        for tour in newcomers:
            tour.mating = tour.changes = None  # or every ancestor would stay in memory
        progress, self.population = self.progress, after
        improved = min(tour.cost for tour in after) < min(tour.cost for tour in before)
        progress.stalled = 0 if improved else progress.stalled + 1
        progress.idle = 0 if newcomers else progress.idle + 1
        if progress.stage + 1 < self.toolbox.operators.crossover.stages and (
            len(newcomers) < _STAGE_YIELD * len(after) or progress.stalled >= stagnation
        ):
            self.progress = Progress(progress.stage + 1)

    def _changes(self, old: Individual, new: Individual) -> IntTable:
        if new is old:
            return _NO_CHANGES
        if new.changes is not None and new.mating is not None and new.mating.a is old:
            return new.changes
        return self.searcher.changes(old.tour, new.tour)

    def has_converged(self, stagnation: int) -> bool:
        idle, size = self.progress.idle, len(self.population)
        return self.progress.stalled >= stagnation or (
            idle >= _IDLE_GENERATIONS and idle * size >= _IDLE_MATINGS
        )
