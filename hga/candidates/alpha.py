"""Alpha-nearness (Helsgaun, EJOR 126(1), 2000) and the Held-Karp bound, both from 1-trees."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from ..search.construct import boruvka_tour, new_fragments
from ..search.costs import edge_costs
from ..search.lists import make_lists, rank_edges
from ..search.neighbours import Neighbours
from .nearest import quick_table
from .onetree import Edges, SparseTrees, ascend, complete_tree, distinct_edges, table_edges
from .survey import Length, Proposal, Survey

_BOUND_ROUNDS = 4
_BOUND_STEPS = 300


def _sparse_edges(neighbours: Neighbours, length: int) -> Edges:
    """Near neighbours, and one tour, which connects them."""
    costs = neighbours.graph.costs
    table = quick_table(neighbours, length)
    order = boruvka_tour(new_fragments(costs), make_lists(costs, table), 0)[0]
    return distinct_edges(costs.size, table_edges(table), Edges(order, np.roll(order, 1)))


def alpha(
    survey: Survey, *, length: Length = 5, steps: Annotated[int, Field(ge=1, le=10**5)] = 100
) -> Proposal:
    """The `length` edges that lengthen the best 1-tree least, after `steps` of ascent."""
    neighbours = survey.neighbours
    graph, size = neighbours.graph, neighbours.graph.size
    trees = SparseTrees(graph.costs, _sparse_edges(neighbours, max(length + 3, 10)))
    alphas = trees.alphas(ascend(neighbours.workers, trees, np.zeros(size), steps))
    us, vs = trees.edges
    ranked = np.lexsort((trees.costs, alphas))
    ranked = ranked[graph.city[us[ranked]] != graph.city[vs[ranked]]]
    return Proposal(rank_edges(size, us[ranked], vs[ranked], np.arange(len(ranked)), length))


def lower_bound(neighbours: Neighbours) -> int | float:
    """A length that no tour can beat. The graph must not have merged any cities.

    Penalties are tuned on few edges, but only 1-trees of the complete graph count as bounds.
    Their edges then join the few.
    """
    graph, size = neighbours.graph, neighbours.graph.size
    edges, penalties, best = _sparse_edges(neighbours, 8), np.zeros(size), -math.inf
    for _ in range(_BOUND_ROUNDS):
        trees = SparseTrees(graph.costs, edges)
        penalties = ascend(neighbours.workers, trees, penalties, _BOUND_STEPS)
        tree = complete_tree(graph.costs, neighbours.workers, penalties)
        excess = np.bincount(np.append(*tree), minlength=size) - 2
        terms = [*edge_costs(graph.costs, *tree).tolist(), *(penalties * excess).tolist()]
        # Float comparisons may have passed over a tree that is cheaper by a rounding error.
        bound = math.fsum(terms) - 1e-12 * (math.fsum(map(abs, terms)) + np.abs(penalties).sum())
        best = max(best, bound)
        if bound >= (1 - 1e-5) * trees.solve(penalties)[0]:
            break
        edges = distinct_edges(size, edges, tree)
    if graph.grid.exact:
        return graph.estimate(math.ceil(best))
    rounding = graph.instance.size * graph.instance.metric.isupper() * (graph.grid.scale < 1)
    return graph.estimate(best - size) - rounding
