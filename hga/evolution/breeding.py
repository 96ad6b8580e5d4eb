"""The children of one generation."""

from collections.abc import Callable

from ..search.workers import Halt
from .individual import Individual, Mating, Population, measured
from .operators import Generation
from .toolbox import Toolbox

Receiver = Callable[[Population], None]


def breed(
    toolbox: Toolbox, generation: Generation, allowance: int, receive: Receiver
) -> Population:
    """Select, mate, mutate, improve and evaluate.

    `receive` gets the children that needed a length of their own, even if a halt comes first. There
    are at most `allowance` of those, and a generation that would need more is halted.
    """
    operators, made = toolbox.operators, []
    varies_in_parallel = operators.crossovers.parallel and operators.mutations.parallel
    finishes_in_parallel = operators.local_search.parallel or operators.refine == "none"

    def vary(mating: Mating) -> Population:
        brood = toolbox.mate(mating, generation)
        if brood:
            brood = [toolbox.mutate(child, generation) for child in brood]
            made.extend(brood)
        return brood

    def finish(child: Individual) -> Individual:
        child = toolbox.improve(child, generation)
        child.fitness.values = toolbox.evaluate(child, generation)
        return child

    def vary_and_finish(mating: Mating) -> Population:
        return [*map(finish, vary(mating))]

    def children_of(matings: list[Mating]) -> Population:
        """Python plug-ins run in order on this thread, and the steps around them on all."""
        if varies_in_parallel and finishes_in_parallel:
            return _flatten(toolbox.map(vary_and_finish, matings, generation, True))
        varied = _flatten(toolbox.map(vary, matings, generation, varies_in_parallel))
        return list(toolbox.map(finish, varied, generation, finishes_in_parallel))

    matings, children, fresh = toolbox.select(generation), [], list[Individual]()
    try:
        while matings and (room := allowance - len(fresh)) > 0:
            children += children_of(matings[:room])
            matings, fresh = matings[room:], [child for child in children if not child.is_copy]
    except Halt:  # a child may be half improved, so its cost is measured again
        costs = generation.searcher.graph.costs
        fresh = [measured(costs, child.tour) for child in made if not child.is_copy]
        raise
    finally:
        receive(fresh[:allowance])
    if matings or len(fresh) > allowance:
        raise Halt
    return children


def _flatten(broods: list[Population]) -> Population:
    return [child for brood in broods for child in brood]
