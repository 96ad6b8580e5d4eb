import itertools

import networkx
import numpy as np
import pytest
from helpers import generation_of, instances, is_sound, parents, ring_edges, searcher_for, seeds
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hga
from hga.evolution.crossover.eax import cross, new_eax
from hga.evolution.crossover.eax_trials import cross_judging_all
from hga.evolution.crossover.esets import BLOCK, BLOCK2, K_MULTIPLE, SINGLE
from hga.evolution.individual import Mating
from hga.evolution.operators import crossovers
from hga.graph.costs import edge_costs, tour_cost
from hga.graph.counts import new_counts

STRATEGIES = ["single", "k-multiple", "random", "block", "block2"]
AS_PUBLISHED = {"judge": "all", "cycles": "random", "neighbours": 10}


def crossed(searcher, a, b, seed, strategy=SINGLE, trials=30, counts=None, kernel=cross):
    counts = counts or generation_of(searcher, [a, b]).counts
    work = new_eax(searcher.graph.costs, searcher.lists, searcher.search().tour, trials)
    work.strategy, work.multiple = strategy, 3
    gain = kernel(work, counts, a.tour, b.tour, np.empty_like(a.tour), seed, None)
    starts = work.cycles.start[: work.cycles.count + 1]
    return work, gain, [work.cycles.nodes[i:j].tolist() for i, j in itertools.pairwise(starts)]


def halves(cycle):
    """A cycle's edges from parent A, and those from B."""
    edges = [frozenset(pair) for pair in zip(cycle, cycle[1:] + cycle[:1], strict=True)]
    return edges[::2], edges[1::2]


def rings_of(edges):
    return list(networkx.connected_components(networkx.Graph([*map(tuple, edges)])))


def count_rings(edges):
    return len(rings_of(edges))


@given(instances(11, 100), seeds)
def test_ab_cycles_use_each_unshared_edge_once(instance, seed):
    searcher = searcher_for(instance)
    a, b = parents(searcher, seed)
    cycles = crossed(searcher, a, b, seed)[2]
    in_a, in_b = ring_edges(a.tour[0]), ring_edges(b.tour[0])
    for side, wanted in enumerate((in_a - in_b, in_b - in_a)):
        found = [edge for cycle in cycles for edge in halves(cycle)[side]]
        assert len(found) == len(wanted) and set(found) == wanted


@settings(max_examples=200)
@given(
    instances(11, 200),
    seeds,
    st.sampled_from(STRATEGIES),
    st.sampled_from([{"share": 0}, {"share": 0.5}, AS_PUBLISHED]),
    st.booleans(),
)
def test_children_are_shorter_tours_of_the_stated_cost(instance, seed, strategy, more, refine):
    searcher = searcher_for(instance)
    a, b = parents(searcher, seed)
    before = a.tour.copy(), b.tour.copy()
    generation = generation_of(searcher, [a, b], refine_trials=refine)
    for child in crossovers.Eax(strategy, **more)(Mating(0, a, b, seed), generation):
        assert is_sound(searcher, child.tour)
        assert a.cost > child.cost == tour_cost(searcher.graph.costs, child.tour[0])
    assert np.array_equal(before, (a.tour, b.tour))


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_strategy_finds_gains_mostly_from_the_parents_edges(strategy):
    weak = {"first_breadth": [3, 2], "depth": 12, "alternates": 1, "prune": False}  # leaves gains
    searcher = searcher_for(hga.read("uniform:400"), lk=weak)
    tours, mate = parents(searcher, 2, count=12), crossovers.Eax(strategy)
    generation, pairs = generation_of(searcher, tours), itertools.pairwise(tours)
    children = [child for a, b in pairs for child in mate(Mating(0, a, b, 1), generation)]
    assert len(children) >= 6
    for child in children:
        known = ring_edges(child.mating.a.tour[0]) | ring_edges(child.mating.b.tour[0])
        assert len(ring_edges(child.tour[0]) - known) < 20


@given(instances(60, 200, kinds=("EUC_2D",), routes=("closed",)), seeds)
def test_a_greedy_child_is_as_good_as_any_cycle_that_leaves_one_ring(instance, seed):
    searcher = searcher_for(instance)
    a, b = parents(searcher, 2 * seed)
    counts = new_counts(searcher.graph.size, np.zeros(1))
    _, gain, cycles = crossed(searcher, a, b, seed, trials=1000, counts=counts)
    assume(len(cycles) > 1)
    assert gain >= max(gains_of_whole_rings(searcher, a, cycles))


def test_a_hasty_joiner_loses_hardly_any_gain():
    searcher = searcher_for(hga.read("uniform:3000"))
    tours = parents(searcher, 2, count=12)
    counts = new_counts(searcher.graph.size, np.zeros(1))
    work = new_eax(searcher.graph.costs, searcher.joining_lists, searcher.search().tour, 30)
    gains = {False: 0, True: 0}
    for is_hasty, (a, b) in itertools.product(gains, itertools.permutations(tours, 2)):
        work.joiner.is_hasty = is_hasty
        child = np.empty_like(a.tour)
        gains[is_hasty] += cross(work, counts, a.tour, b.tour, child, 1, None)
    assert gains[True] > 0.98 * gains[False] > 0


def test_block2_leaves_fewer_subtours_than_as_many_cycles_at_random():
    searcher = searcher_for(hga.read("uniform:1500"))
    a, b = parents(searcher, 2)
    work, _, cycles = crossed(searcher, a, b, 1, BLOCK2)
    rng, rings = np.random.default_rng(0), np.zeros(2)
    for first, end in itertools.pairwise(work.esets.start[: work.esets.count + 1]):
        block = work.esets.members[first:end]
        others = [block[0], *rng.permutation(np.delete(range(len(cycles)), block[0]))]
        for i, members in enumerate((block, others[: len(block)])):
            edges = ring_edges(a.tour[0])
            for removed, added in (halves(cycles[member]) for member in members):
                edges = edges - set(removed) | set(added)
            rings[i] += count_rings(edges) - 1
    assert rings[0] < rings[1]


def esets_of(work):
    starts = work.esets.start[: work.esets.count + 1]
    return [work.esets.members[i:j].tolist() for i, j in itertools.pairwise(starts)]


def gains_of_whole_rings(searcher, a, cycles):
    """Of the cycles that leave one ring. A case without any is not counted as an example."""
    rings = [
        ring_edges(a.tour[0]) - set(removed) | set(added) for removed, added in map(halves, cycles)
    ]
    rings = [np.array([*map(list, edges)]) for edges in rings if count_rings(edges) == 1]
    assume(rings)
    return [a.cost - edge_costs(searcher.graph.costs, *edges.T).sum() for edges in rings]


def judged(instance, seed, strategy, trials):
    searcher = searcher_for(instance)
    a, b = parents(searcher, seed)
    counts = new_counts(searcher.graph.size, np.zeros(2))
    return searcher, a, *crossed(searcher, a, b, seed, strategy, trials, counts, cross_judging_all)


LARGER = instances(60, 200, kinds=("EUC_2D", "one-way"), routes=("closed", "fixed"))


@given(LARGER, seeds, st.sampled_from([2, 30]))
def test_judging_all_tries_different_cycles_and_takes_the_best(instance, seed, trials):
    searcher, a, work, gain, cycles = judged(instance, seed, SINGLE, trials)
    drawn = [cycle for (cycle,) in esets_of(work)]
    assert len(set(drawn)) == len(drawn) == min(trials, len(cycles)) * (len(cycles) > 1)
    assert gain >= max(gains_of_whole_rings(searcher, a, [cycles[cycle] for cycle in drawn]))


@given(LARGER, seeds)
def test_k_multiple_takes_k_different_cycles(instance, seed):
    _, _, work, _, cycles = judged(instance, seed, K_MULTIPLE, 5)
    sizes = [(len(own), len(set(own))) for own in esets_of(work)]
    assert sizes == [(min(3, len(cycles)),) * 2] * 5 * (len(cycles) > 1)


@given(LARGER, seeds)
def test_a_block_has_the_smaller_cycles_at_the_lesser_subtours_of_its_centre(instance, seed):
    _, a, work, _, cycles = judged(instance, seed, BLOCK, 4)
    esets = esets_of(work)
    assert [len(cycles[own[0]]) for own in esets] == sorted(map(len, cycles))[::-1][: len(esets)]
    for centre, *others in esets:
        removed, added = halves(cycles[centre])
        edges = ring_edges(a.tour[0]) - set(removed) | set(added)
        subtours = rings_of(edges)
        smaller = [k for k, own in enumerate(cycles) if len(own) < len(cycles[centre])]
        largest = [own for own in subtours if len(own) == max(map(len, subtours))]
        assert others in [[k for k in smaller if set(cycles[k]) - main] for main in largest]


def test_a_list_of_strategies_has_one_for_each_stage():
    def means(strategy):
        crossover = {"name": "eax", "strategy": strategy}
        return hga.solve("uniform:400", crossover=crossover, population=10).logbook.select("mean")

    assert means(["single", "block2"]) == means("auto") != means(["single", "block"])
