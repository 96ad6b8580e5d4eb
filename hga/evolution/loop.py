"""One generation, and the bookkeeping of a population from one to the next."""

from dataclasses import dataclass

import numpy as np
from deap import base

from ..compiled import IntTable
from ..search.counts import add_ring, apply_changes, entropy, new_counts
from ..search.tour import ORDER
from ..search.workers import parallel
from ..search.workshop import Workshop
from .individual import Individual, Mating, Population
from .survivals import entropy_loss

_STAGE_YIELD = 0.3  # a stage has stalled when a smaller share of the population is replaced
_IDLE_GENERATIONS = 3
_IDLE_MATINGS = 30
_NO_CHANGES = np.zeros((0, 4), np.int32)


def next_generation(toolbox: base.Toolbox, population: Population) -> Population:
    """Select, mate, mutate, improve, evaluate, survive."""

    def finish(child: Individual) -> Individual:
        child = toolbox.improve(child)
        child.fitness.values = toolbox.evaluate(child)
        return child

    def vary(mating: Mating) -> Population:
        return [toolbox.mutate(child) for child in toolbox.mate(mating)]

    def breed(mating: Mating) -> Population:
        return [finish(child) for child in vary(mating)]

    matings = toolbox.select(population)
    if _all_parallel(toolbox.improve, toolbox.evaluate):
        parallel(finish)
    if _all_parallel(finish, toolbox.mate, toolbox.mutate):
        offspring = _flatten(toolbox.map(parallel(breed), matings))
    else:  # plain Python operators run in order on this thread, and LK on all threads
        offspring = list(toolbox.map(finish, _flatten(toolbox.map(vary, matings))))
    return list(toolbox.survive(population, offspring))


def _all_parallel(*operators: object) -> bool:
    return all(hasattr(operator, "parallel") for operator in operators)


def _flatten(broods: list[Population]) -> Population:
    return [child for brood in broods for child in brood]


@dataclass
class Progress:
    """How far a population has come. With the tours, this is all that a checkpoint needs."""

    stage: int = 0
    stalled: int = 0  # generations since the best tour got better
    idle: int = 0  # generations since any tour was replaced


class Evolution:
    def __init__(
        self, shop: Workshop, toolbox: base.Toolbox, population: Population, progress: Progress
    ) -> None:
        self.shop, self.toolbox, self.population, self.progress = (
            shop,
            toolbox,
            population,
            progress,
        )
        loss = getattr(toolbox.survive, "loss", entropy_loss)(len(population))
        shop.counts = new_counts(shop.graph.size, loss)
        for individual in population:
            shop.workers.check()
            individual.fitness.values = toolbox.evaluate(individual)
            add_ring(shop.counts, individual.tour[ORDER])

    def entropy(self) -> float:
        return entropy(self.shop.counts, len(self.population))

    def advance(self, stagnation: int) -> None:
        """Run one generation. A halt within it leaves everything as it was."""
        self.shop.stage = self.progress.stage
        before, after = self.population, next_generation(self.toolbox, self.population)
        apply_changes(self.shop.counts, np.concatenate([*map(self._changes, before, after)]))
        newcomers = [tour for tour in after if tour.mating is not None]
        for tour in newcomers:
            tour.mating = tour.changes = None  # or every ancestor would stay in memory
        progress, self.population = self.progress, after
        improved = min(tour.cost for tour in after) < min(tour.cost for tour in before)
        progress.stalled = 0 if improved else progress.stalled + 1
        progress.idle = 0 if newcomers else progress.idle + 1
        if progress.stage + 1 < getattr(self.toolbox.mate, "stages", 1) and (
            len(newcomers) < _STAGE_YIELD * len(after) or progress.stalled >= stagnation
        ):
            self.progress = Progress(progress.stage + 1)

    def _changes(self, old: Individual, new: Individual) -> IntTable:
        if new is old:
            return _NO_CHANGES
        if new.changes is not None and new.mating is not None and new.mating.a is old:
            return new.changes
        return self.shop.changes(old.tour, new.tour)

    def has_converged(self, stagnation: int) -> bool:
        idle, size = self.progress.idle, len(self.population)
        return self.progress.stalled >= stagnation or (
            idle >= _IDLE_GENERATIONS and idle * size >= _IDLE_MATINGS
        )
