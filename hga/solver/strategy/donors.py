"""What a population gives to the elites before it has converged.

Populations tend to lose the same edges on their way to the same good tour. Their members still have
those edges halfway. So the best elite is crossed with the members now and then, and some of them
are kept as *donors*, for the next crossing of the elites.
"""

from operator import attrgetter

import numpy as np

from ...core.rng import derive
from ...evolution.convergence import Progress
from ...evolution.generation import Generation
from ...evolution.individual import Individual, Mating, Population
from ...evolution.loop import Evolution
from ...evolution.operators.crossovers import Eax
from ...search.searcher import Searcher
from ..running.run import Run
from .elites import Elites

_DONORS_PER_POPULATION = 12
_DONORS = 40  # the latest; more make each crossing slower, and find the optimum no sooner
_GENERATIONS_PER_VISIT = 4  # a visit has a mating for each member, and seldom finds a gain
_SPENT_CHANGE = 0.3  # of the second stage's most new edges; the elites' crossing finds what is left
_VISITING = Eax("block2", trials=10)


def draw_on(run: Run, elites: Elites, evolution: Evolution) -> None:
    """Let the elites take what is due from a population that has just had a generation."""
    searcher = evolution.searcher
    population = evolution.population
    progress = evolution.convergence.progress
    if elites.tours and run.budget.generations % _GENERATIONS_PER_VISIT == 0:
        leader = visit(run.initialisation(searcher), elites.tours[0], population)
        elites.tours[0] = leader
        run.best.offer(leader)
    has_begun_second_stage = progress.stage == 1 and progress.age == 0
    if has_begun_second_stage:
        elites.donors += most_unlike(searcher, population, _DONORS_PER_POPULATION)
        del elites.donors[:-_DONORS]


def has_given_enough(progress: Progress) -> bool:
    return progress.stage > 0 and progress.change < _SPENT_CHANGE


def visit(generation: Generation, leader: Individual, population: Population) -> Individual:
    """Cross a tour with every member of a population, and return it with all that it has gained."""
    searcher = generation.searcher
    seed = derive(generation.seed, "visit", generation.number)

    def cross(slot: int) -> Population:
        return _VISITING(Mating(slot, leader, population[slot], seed + slot), generation)

    # Few members have a gain to give, so the threads find those first.
    children = searcher.workers.map(cross, range(len(population)))
    for slot in [slot for slot, has_gain in enumerate(children) if has_gain]:
        searcher.workers.check()
        for child in cross(slot):
            child.note_gain(searcher.refine(child.tour, leader.tour, population[slot].tour))
            child.identify(seed + slot)
            child.forget_parents()
            leader = child
    return leader


def most_unlike(searcher: Searcher, population: Population, count: int) -> Population:
    """Choose tours in turn, each the furthest from the best tour and from those chosen before."""
    chosen = Population()
    latest = min(population, key=attrgetter("cost"))
    distances = np.full(len(population), np.inf)
    for _ in range(count):
        members = searcher.workers.checked(population)
        to_latest = [len(searcher.changes(tour.tour, latest.tour)) for tour in members]
        distances = np.minimum(distances, to_latest)
        if not distances.any():
            break
        latest = population[distances.argmax()]
        chosen.append(latest)
    return chosen
