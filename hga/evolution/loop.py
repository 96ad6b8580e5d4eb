"""A population, and its bookkeeping from one generation to the next."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..compiled import IntTable
from ..search.counts import EdgeCounts, add_ring, apply_changes, entropy, new_counts
from ..search.searcher import Searcher
from ..search.tour import ORDER
from .breeding import Receiver, breed
from .choice import updated_success
from .individual import Individual, Population
from .operators import Generation, Survival
from .survivals import unlike
from .toolbox import Toolbox

_STAGE_YIELD = 0.3  # a stage has stalled when a smaller share of the population is replaced
_IDLE_GENERATIONS = 3
_IDLE_MATINGS = 30
_BARREN_MATINGS = 10_000  # with no child at all; a budget of evaluations would never run out
UNLIMITED = 2**62
_NO_CHANGES = np.zeros((0, 4), np.int32)


def count_edges(searcher: Searcher, population: Population, survival: Survival) -> EdgeCounts:
    counts = new_counts(searcher.graph.size, survival.loss(len(population)))
    for individual in population:
        searcher.workers.check()
        add_ring(counts, individual.tour[ORDER])
    return counts


@dataclass
class Progress:
    """How far a population has come. With the tours, this is all that a checkpoint needs."""

    stage: int = 0
    stalled: int = 0  # generations since the best tour got better
    idle: int = 0  # generations since any tour was replaced
    barren: int = 0  # generations since any child was made
    success: dict[str, float] = field(default_factory=dict)
    runner_up: int | None = None  # the least that the second lowest cost has been, if it is watched


class Census(NamedTuple):
    """What a logbook needs to know of a population."""

    costs: list[int]
    entropy: float
    success: dict[str, float]


class Evolution:
    """One population. Several can exist at once, each with its own searcher and seed."""

    def __init__(
        self,
        toolbox: Toolbox,
        searcher: Searcher,
        seed: int,
        population: Population,
        stagnation: int | None,
        progress: Progress | None = None,
    ) -> None:
        self.toolbox, self.searcher, self.seed = toolbox, searcher, seed
        self.stagnation = stagnation
        self.take_over(population, progress or Progress())

    def take_over(self, population: Population, progress: Progress) -> None:
        """Go on from these tours."""
        toolbox, self.population, self.progress = self.toolbox, population, progress
        self.counts = count_edges(self.searcher, population, toolbox.operators.survival)
        generation = self.generation(0)
        for individual in population:
            individual.fitness.values = toolbox.evaluate(individual, generation)

    def watch_runner_up(self) -> None:
        """For a tour that starts far ahead: while the next best gains on it, nothing stagnates."""
        self.progress.runner_up = UNLIMITED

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
            self.progress.success if self.toolbox.operators.adaptive_weights else None,
        )

    def entropy(self) -> float:
        return entropy(self.counts, len(self.population))

    def census(self) -> Census:
        costs = [tour.cost for tour in self.population]
        return Census(costs, self.entropy(), self.progress.success)

    def advance(
        self,
        number: int,
        haste: float = 1.0,
        allowance: int = UNLIMITED,
        receive: Receiver = lambda _: None,
    ) -> None:
        """Run one generation. A halt within it leaves the population as it was."""
        toolbox, generation = self.toolbox, self.generation(number, haste)
        try:
            children = breed(toolbox, generation, allowance, receive)
        finally:
            calls = toolbox.ledger.settle()
        before, after = self.population, list(toolbox.survive(children, generation))
        apply_changes(self.counts, np.concatenate([*map(self._changes, before, after)]))
        newcomers = [tour for tour in after if tour.mating is not None and not tour.is_copy]
        distinct = dict.fromkeys(newcomers)  # a survival may keep one child several times
        toolbox.ledger.note_kept(distinct)
        progress, self.population = self.progress, after
        if toolbox.operators.adaptive_weights:
            progress.success = updated_success(progress.success, calls, distinct)
        progress.barren = progress.barren + 1 if all(c.is_copy for c in children) else 0
        for tour in after:
            tour.mating = tour.changes = None  # or every ancestor would stay in memory
        improved = min(tour.cost for tour in after) < min(tour.cost for tour in before)
        progress.stalled = 0 if improved else progress.stalled + 1
        progress.idle = 0 if newcomers else progress.idle + 1
        if progress.stage + 1 < toolbox.operators.stages and (
            len(newcomers) < _STAGE_YIELD * len(after) or self._has_stalled()
        ):
            progress = self.progress = replace(
                progress, stage=progress.stage + 1, stalled=0, idle=0, barren=0
            )
        if progress.runner_up is not None:
            second = sorted(tour.cost for tour in after)[1]
            if second < progress.runner_up:
                progress.runner_up, progress.stalled = second, 0

    def admit(self, migrants: Population) -> None:
        """Those that are new here replace the longest tours, but never the shortest."""
        population = list(self.population)
        ranking = sorted(range(len(population)), key=lambda place: population[place].cost)
        best, newcomers = population[ranking[0]].cost, unlike(self.searcher, migrants, population)
        for place, tour in zip(ranking[:0:-1], newcomers, strict=False):
            apply_changes(self.counts, self.searcher.changes(population[place].tour, tour.tour))
            population[place], self.progress.idle = tour, 0
            self.progress.stalled *= tour.cost > best
        self.population = population

    def _changes(self, old: Individual, new: Individual) -> IntTable:
        if new is old:
            return _NO_CHANGES
        if new.changes is not None and new.mating is not None and new.mating.a is old:
            return new.changes
        return self.searcher.changes(old.tour, new.tour)

    def _has_stalled(self) -> bool:
        return self.stagnation is not None and self.progress.stalled >= self.stagnation

    def has_converged(self) -> bool:
        progress, size = self.progress, len(self.population)
        if self.stagnation is None:
            return progress.barren * size >= _BARREN_MATINGS
        is_idle = progress.idle >= _IDLE_GENERATIONS and progress.idle * size >= _IDLE_MATINGS
        return is_idle or self._has_stalled()
