"""The DEAP toolbox that every generation goes through."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from deap import base

from ..compiled.timing import running_time
from ..search.rng import chance, derive
from .choice import Choice
from .individual import Individual, Mating, Population
from .ledger import Ledger
from .operators import Builder, Crossover, Generation, LocalSearch, Mutation, Pairing, Survival


@dataclass(frozen=True, kw_only=True)
class Operators:
    """A GA, as its config describes it."""

    initial: Builder
    local_search: LocalSearch
    pairing: Pairing
    crossovers: Choice[Crossover]  # may be empty, as may `mutations`
    crossover_rate: float
    mutations: Choice[Mutation]
    mutation_rate: float
    adaptive_weights: bool
    refine: str
    survival: Survival

    @property
    def stages(self) -> int:
        return max((crossover.stages for crossover in self.crossovers.operators), default=1)


class Toolbox(base.Toolbox):
    """Each task's seed comes from the generation and its place, so threads change nothing."""

    def __init__(self, operators: Operators, ledger: Ledger | None = None) -> None:
        super().__init__()
        self.operators = operators
        self.ledger = ledger or Ledger(operators.crossovers.names + operators.mutations.names)
        self.register("map", _map)
        self.register("select", self._select)
        self.register("mate", self._mate)
        self.register("mutate", self._mutate)
        self.register("improve", self._improve)
        self.register("evaluate", _evaluate)
        self.register("survive", operators.survival)

    def _select(self, generation: Generation) -> list[Mating]:
        seed, population = (
            derive(generation.seed, "generation", generation.number),
            generation.population,
        )
        pairs = self.operators.pairing(seed - 1, generation)
        return [Mating(a, population[a], population[b], seed + i) for i, (a, b) in enumerate(pairs)]

    def _mate(self, mating: Mating, generation: Generation) -> Population:
        crossovers, rate = self.operators.crossovers, self.operators.crossover_rate
        if not crossovers.names or (rate < 1 and chance(mating.seed, "rate") >= rate):
            copy = Individual(mating.a.tour, mating.a.cost, mating)
            copy.is_copy = True
            return [copy]
        name, crossover = crossovers.pick(mating.seed, generation.success)
        children, began = [], running_time()
        try:
            children = crossover(mating, generation)
        finally:  # a call that a halt breaks off has still been made
            self.ledger.calls[name].append((len(children), running_time() - began))
        for child in children:
            child.origin = (name,)
        return children

    def _mutate(self, child: Individual, generation: Generation) -> Individual:
        mutations, rate = self.operators.mutations, self.operators.mutation_rate
        if not mutations.names or child.mating is None:
            return child
        seed = derive(child.mating.seed, child.cost)
        if seed % 10**6 >= rate * 10**6:
            return child
        if child.is_copy:
            child = Individual(child.tour.copy(), child.cost, child.mating)
        name, mutation = mutations.pick(seed, generation.success)
        mutants, began = [], running_time()
        try:
            mutants = [mutation(child, seed, generation)]
        finally:
            self.ledger.calls[name].append((len(mutants), running_time() - began))
        mutants[0].origin = (*child.origin, name)
        return mutants[0]

    def _improve(self, child: Individual, generation: Generation) -> Individual:
        if self.operators.refine != "none" and child.mating is not None and not child.is_copy:
            child.cost -= self.operators.local_search.refine(child.tour, child.mating, generation)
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
