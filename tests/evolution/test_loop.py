import numpy as np
import pytest
from helpers import parents, ring_edges, workshop

import hga
from hga.evolution import pairings, survivals
from hga.evolution.individual import Individual, Mating
from hga.evolution.loop import Evolution, Progress
from hga.search.counts import counted_edges
from hga.solvers.job import configured_toolbox
from hga.solvers.settings import load_settings


def evolution(replace=lambda toolbox: None, **settings):
    shop = workshop(hga.read("uniform:300"), **settings)
    toolbox = configured_toolbox(shop, load_settings(settings))
    replace(toolbox)
    return Evolution(shop, toolbox, parents(shop, 2, count=10), Progress())


def costs_after(generations, *arguments, **settings):
    run = evolution(*arguments, **settings)
    for _ in range(generations):
        run.shop.generation += 1
        run.advance(25)
    return [individual.cost for individual in run.population]


REPLACEMENTS = {
    "select": lambda population: [],
    "mate": lambda mating: [],
    "mutate": lambda child: Individual(
        child.mating.a.tour.copy(), child.mating.a.cost, child.mating
    ),
    "improve": lambda child: Individual(child.mating.a.tour, child.mating.a.cost, child.mating),
    "evaluate": lambda child: (0,),
    "survive": lambda population, offspring: population,
    "map": lambda function, items: [],
}


@pytest.mark.parametrize("entry", REPLACEMENTS)
def test_each_toolbox_entry_can_be_replaced(entry):
    """Each replacement stops all progress, which the real entry makes."""
    replaced = costs_after(2, lambda toolbox: toolbox.register(entry, REPLACEMENTS[entry]))
    assert replaced == costs_after(0) != costs_after(2)


def test_refining_makes_a_weak_crossover_work():
    assert sum(costs_after(5, crossover="ox")) < sum(costs_after(5, crossover="ox", refine="none"))


def test_refining_trials_is_another_search():
    assert costs_after(2, refine="trials") != costs_after(2, refine="offspring")


@pytest.mark.parametrize("survival", ["entropy", "greedy", "distance", "mu-plus-lambda"])
def test_the_edge_table_follows_the_population_through_both_stages(survival):
    run, stages = evolution(survival=survival, mutation="segment-move"), set()
    while not run.has_converged(25):
        stages.add(run.progress.stage)
        run.shop.generation += 1
        run.advance(25)
        edges = [edge for tour in run.population for edge in ring_edges(tour.tour[0])]
        counted = np.array(counted_edges(run.shop.counts)).T.tolist()
        assert sorted(map(sorted, edges)) == [[u, v] for u, v, n in counted for _ in range(n)]
    assert stages == {0, 1}


def test_entropy_selection_keeps_more_diversity_than_greedy():
    left = {
        name: hga.solve("uniform:600", population=40, survival=name, generations=8).logbook[-1]
        for name in ("entropy", "distance", "greedy")
    }
    assert min(left["entropy"]["entropy"], left["distance"]["entropy"]) > left["greedy"]["entropy"]


def test_survivals_choose_among_several_children():
    run = evolution()
    worst, middle, best = sorted(run.population, key=lambda tour: -tour.cost)[::4]
    mating = Mating(run.population.index(worst), worst, worst, 0)
    children = [Individual(tour.tour, tour.cost, mating) for tour in (middle, best)]
    for child in children:
        child.fitness.values = (child.cost,)
    run.shop.counts.loss = np.zeros(11)
    assert survivals.greedy(run.shop)(run.population, children)[mating.slot] is children[1]
    kept = survivals.mu_plus_lambda(run.shop)(run.population, children)
    assert [tour.cost for tour in kept] == sorted(tour.cost for tour in run.population)


@pytest.mark.parametrize("pairing", [pairings.ring, pairings.tournament])
def test_each_tour_is_parent_a_once_and_never_its_own_mate(pairing):
    run = evolution()
    pairs = pairing(run.shop)(run.population, 3)
    assert sorted(a for a, _ in pairs) == list(range(10)) and all(a != b for a, b in pairs)
