"""The DEAP toolbox that every generation goes through."""

from deap import base

from ..search.rng import derive
from ..search.workers import parallel
from ..search.workshop import Workshop
from .individual import Crossover, Individual, Mating, Mutation, Pairing, Population, Survival


def build_toolbox(
    shop: Workshop,
    pairing: Pairing,
    crossover: Crossover,
    mutation: Mutation | None,
    mutation_rate: float,
    refining: bool,
    survival: Survival,
) -> base.Toolbox:
    """Each task's seed comes from the generation and its place, so threads change nothing."""

    def select(population: Population) -> list[Mating]:
        seed = derive(shop.seed, "generation", shop.generation)
        return [
            Mating(a, population[a], population[b], seed + i)
            for i, (a, b) in enumerate(pairing(population, seed - 1))
        ]

    def mutate(child: Individual) -> Individual:
        if mutation is None or child.mating is None:
            return child
        seed = derive(child.mating.seed, child.cost)
        return mutation(child, seed) if seed % 10**6 < mutation_rate * 10**6 else child

    def improve(child: Individual) -> Individual:
        if refining and child.mating is not None:
            child.cost -= shop.refine(child.tour, child.mating.a.tour, child.mating.b.tour)
        return child

    def evaluate(child: Individual) -> tuple[int]:
        """Listing the changes here, on any thread, leaves only O(changes) work for the commit."""
        if child.mating is not None and child.cost < child.mating.a.cost:
            child.changes = shop.changes(child.mating.a.tour, child.tour)
        return (child.cost,)

    toolbox = base.Toolbox()
    toolbox.register("map", shop.workers.map)
    toolbox.register("select", select)
    toolbox.register("mate", crossover)
    toolbox.register(
        "mutate", parallel(mutate) if mutation is None or hasattr(mutation, "parallel") else mutate
    )
    toolbox.register("improve", parallel(improve))
    toolbox.register("evaluate", parallel(evaluate))
    toolbox.register("survive", survival)
    return toolbox
