"""The DEAP toolbox that every generation goes through."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from deap import base

from ..search.rng import derive
from .individual import Individual, Mating
from .operators import Builder, Crossover, Generation, Mutation, Pairing, Survival


@dataclass(frozen=True, kw_only=True)
class Operators:
    """A GA, as its config describes it."""

    initial: Builder
    pairing: Pairing
    crossover: Crossover
    mutation: Mutation | None
    mutation_rate: float
    refine: str
    survival: Survival


class Toolbox(base.Toolbox):
    """Each task's seed comes from the generation and its place, so threads change nothing."""

    def __init__(self, operators: Operators) -> None:
        super().__init__()
        self.operators = operators
        self.register("map", _map)
        self.register("select", self._select)
        self.register("mate", operators.crossover)
        self.register("mutate", self._mutate)
        self.register("improve", self._improve)
        self.register("evaluate", _evaluate)
        self.register("survive", operators.survival)

    @property
    def varies_in_parallel(self) -> bool:
        crossover, mutation = self.operators.crossover, self.operators.mutation
        return crossover.parallel and (mutation is None or mutation.parallel)

    def _select(self, generation: Generation) -> list[Mating]:
        seed, population = (
            derive(generation.seed, "generation", generation.number),
            generation.population,
        )
        pairs = self.operators.pairing(seed - 1, generation)
        return [Mating(a, population[a], population[b], seed + i) for i, (a, b) in enumerate(pairs)]

    def _mutate(self, child: Individual, generation: Generation) -> Individual:
        mutation, rate = self.operators.mutation, self.operators.mutation_rate
        if mutation is None or child.mating is None:
            return child
        seed = derive(child.mating.seed, child.cost)
        return mutation(child, seed, generation) if seed % 10**6 < rate * 10**6 else child

    def _improve(self, child: Individual, generation: Generation) -> Individual:
        if self.operators.refine != "none" and (mating := child.mating):
            child.cost -= generation.searcher.refine(child.tour, mating.a.tour, mating.b.tour)
        return child


def _map(
    function: Callable[[Any], Any], items: Iterable[Any], generation: Generation, parallel: bool
) -> list[Any]:
    return generation.searcher.workers.map(function, items, parallel)


def _evaluate(child: Individual, generation: Generation) -> tuple[int]:
    """Listing the changes here, on any thread, leaves only O(changes) work for the commit."""
    if child.mating is not None and child.cost < child.mating.a.cost:
        child.changes = generation.searcher.changes(child.mating.a.tour, child.tour)
    return (child.cost,)
