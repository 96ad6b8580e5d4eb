import json

import numpy as np
import pytest
from helpers import (
    MATRICES,
    dynamic_programme,
    instances,
    obeys,
    ring_edges,
    searcher_for,
    table_of,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import minimum_spanning_tree

import hga
from hga.graph.costs import edge_costs
from hga.graph.counts import add_ring, counted_edges, new_counts
from hga.graph.lists import merge_tables, rank_edges
from hga.search.bounds.onetree import Edges, SparseTrees, complete_tree
from hga.search.candidates.lookahead import lookahead_table

BARE = {"padding": 0, "delaunay": False}


def test_the_papers_example_gives_d_then_b_and_f():
    a, b, c, d, e, f, g, h = range(8)
    counts = new_counts(8)
    for ring in ([a, b, c, d, e], [c, f, g, h, d]):
        add_ring(counts, np.array(ring, np.int32))
    us, vs, tally = counted_edges(counts)
    assert rank_edges(8, us, vs, -tally, 20)[c].tolist()[:3] == [d, b, f]


def test_merged_lists_keep_their_order_and_hold_nothing_twice():
    merged = merge_tables([np.array([[5, -1], [2, 3]]), np.array([[4, 5, 1], [3, 2, -1]])])
    assert merged.tolist() == [[5, 4, 1], [2, 3, -1]]


@given(instances(11, 80), st.sampled_from(["frequency", "nearest", "alpha"]))
def test_no_city_has_an_empty_list_or_itself_or_a_repeat(instance, source):
    for city, row in enumerate(hga.build_candidates(instance, candidates=source).lists.tolist()):
        listed = [other for other in row if other >= 0]
        assert listed and city not in listed and len(set(listed)) == len(listed)


def test_cities_that_no_small_tour_held_still_get_a_list():
    sparse = {"name": "frequency", "size": 10, "repeats": 1, **BARE}
    assert (hga.build_candidates("uniform:200", candidates=sparse).lists[:, 0] >= 0).all()


@given(instances(11, 60, ("EUC_3D", "manhattan", "MAX_2D", "great-circle", "one-way"), ["closed"]))
def test_nearest_lists_are_the_nearest(instance):
    if instance.matrix is None and len(np.unique(instance.coordinates, axis=0)) < instance.size:
        return
    lists = hga.build_candidates(instance, candidates={"name": "nearest", "length": 6}).lists
    table = table_of(instance) + np.diag(np.full(instance.size, np.inf))
    assert np.take_along_axis(table, lists, 1) == pytest.approx(np.sort(table)[:, :6], abs=0)


@pytest.mark.parametrize(("given_as", "tours"), [({"repeats": 7}, 7), ({"coverage": 3}, 15)])
def test_each_small_tour_adds_its_edges_and_lists_follow_the_counts(given_as, tours):
    settings = {"name": "frequency", "size": 40, "length": 20, **BARE, **given_as}
    built = hga.build_candidates("uniform:200", candidates=settings)
    assert built.frequencies[:, 2].sum() == 40 * tours
    counts = {frozenset((u, v)): count for u, v, count in built.frequencies.tolist()}
    for city in np.unique(built.frequencies[:, :2]).tolist():
        listed = [counts[frozenset((city, other))] for other in built.lists[city] if other >= 0]
        assert listed == sorted((n for edge, n in counts.items() if city in edge), reverse=True)


def test_frequency_lists_miss_fewer_optimal_edges_than_as_many_nearest(data):
    instance = hga.read("pr2392")
    tour = hga.read_tour(data / "tours" / "pr2392.opt.tour", instance)
    sources = [{"name": "frequency", "size": 240, "coverage": 50, **BARE}, {"name": "nearest"}]
    frequency, nearest = (
        hga.build_candidates(instance, candidates=source | {"length": 5}) for source in sources
    )
    assert 3 * len(frequency.missed(tour)) < len(nearest.missed(tour))


@given(instances(11, 60, ("EUC_2D", "EUC_3D"), ["closed"]), st.integers(1, 6))
def test_the_lookahead_takes_the_cheapest_candidates_of_candidates(instance, length):
    searcher = searcher_for(instance)
    costs, size = searcher.graph.costs, searcher.graph.size
    table = searcher.neighbours.cheapest(3)
    nodes = np.arange(size)
    counted = nodes, np.roll(nodes, 1), np.full(size, 2)
    all_costs = edge_costs(costs, nodes[:, None], nodes).astype(float)
    ring = all_costs[counted[:2]]
    prices = all_costs - 3 * np.sqrt((ring**2 + np.roll(ring, -1) ** 2) / 2)
    for node, row in enumerate(lookahead_table(costs, table, counted, length)):
        reached = set(table[table[node][table[node] >= 0]].ravel()) - {node, -1}
        cheapest = np.sort(prices[node, list(reached)])[:length]
        assert set(row) - {-1} <= reached
        assert prices[node, row[row >= 0]] == pytest.approx(cheapest)


@given(instances(30, 60))
def test_a_lookahead_gives_sound_tours_or_is_refused_for_one_way_costs(instance):
    lists = {"name": "frequency", "lookahead": 8}
    if instance.symmetric:
        assert obeys(instance, hga.solve(instance, algorithm="lk", candidates=lists).tour)
        return
    for call in (hga.solve, hga.build_candidates):
        with pytest.raises(hga.InputError, match="lookahead needs costs that are the same"):
            call(instance, candidates=lists)


def test_the_default_lists_hold_the_jumps_between_rows_of_cities(data):
    instance = hga.read("rl5915")
    tour = hga.read_tour(data / "tours" / "rl5915.opt.tour", instance)
    default, without = (
        hga.build_candidates(instance, candidates={"name": "frequency", **more})
        for more in ({}, {"lookahead": 0})
    )
    assert len(default.missed(tour)) <= 10 < len(without.missed(tour))


def one_tree(table):
    return minimum_spanning_tree(table[:-1, :-1]).sum() + np.sort(table[-1, :-1])[:2].sum()


def test_alphas_and_trees_match_their_definitions():
    searcher, size = searcher_for(hga.read("uniform:14")), 14
    penalties = np.random.default_rng(0).random(size) * 1e5
    table = edge_costs(searcher.graph.costs, np.arange(size)[:, None], np.arange(size)).astype(
        float
    )
    table += penalties + penalties[:, None]
    trees = SparseTrees(searcher.graph.costs, Edges(*np.triu_indices(size, 1)))
    assert trees.solve(penalties)[0] == pytest.approx(one_tree(table) - 2 * penalties.sum())
    assert table[
        tuple(complete_tree(searcher.graph.costs, searcher.workers, penalties))
    ].sum() == pytest.approx(one_tree(table))
    for u, v, alpha in zip(*trees.edges, trees.alphas(penalties), strict=True):
        forced = table.copy()
        forced[u, v] = forced[v, u] = 1
        assert alpha == pytest.approx(
            one_tree(forced) + table[u, v] - 1 - one_tree(table), abs=1e-3
        )


@given(instances(11, 12))
def test_the_bound_is_never_above_the_optimum(instance):
    bound, optimum = (
        hga.solve(instance, bound=True, time_limit=0).lower_bound,
        dynamic_programme(instance),
    )
    assert bound <= optimum + 1e-12 * abs(optimum)


@pytest.mark.parametrize(("name", "optimum"), [("nrw1379", 56638), ("pr2392", 378032)])
def test_the_bound_is_close(data, name, optimum):
    assert 0.985 * optimum <= hga.solve(name, bound=True, time_limit=0).lower_bound <= optimum


@given(instances(20, 60, kinds=("EUC_2D", *MATRICES[:2])))
def test_saved_lists_come_back(tmp_path_factory, instance):
    path = tmp_path_factory.mktemp("lists") / "lists.npz"
    built = hga.build_candidates(instance)
    built.save(path)
    loaded = hga.build_candidates(instance, candidates={"name": "file", "path": path})
    assert [set(r) - {-1} for r in loaded.lists.tolist()] == [
        set(r) - {-1} for r in built.lists.tolist()
    ]


def test_the_command_saves_draws_and_counts(cli, tmp_path):
    instance = hga.read("uniform:60")
    hga.write_tour(tmp_path / "bad.tour", instance, np.arange(60))
    arguments = "--output lists.npz --lkh lists.txt --plot edges.png --tour bad.tour --json"
    summary = json.loads(cli("candidates", "uniform:60", *arguments.split()).out)
    lists = hga.build_candidates(instance).lists
    listed = {frozenset((u, v)) for u, row in enumerate(lists.tolist()) for v in row}
    assert summary["missed_edges"] == len(ring_edges(range(60)) - listed) > 0
    lines = (tmp_path / "lists.txt").read_text().splitlines()
    assert (lines[0], lines[-2:]) == ("60", ["-1", "EOF"])
    assert [int(word) - 1 for word in lines[1].split()[3::2]] == [c for c in lists[0] if c >= 0]
    assert (tmp_path / "edges.png").read_bytes().startswith(b"\x89PNG")
    reuse = "--set", "candidates={name: file, path: lists.npz}"
    assert cli("solve", "uniform:60", *reuse).status == 0
    refused = cli("solve", "uniform:60:2", *reuse)
    assert refused.status == 2 and "another instance" in refused.err
