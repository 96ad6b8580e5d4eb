"""Held-Karp penalties by subgradient ascent on a few edges for each node.

A node with more than two edges in the cheapest 1-tree gets dearer, and a leaf gets cheaper. The
trees are found by Boruvka's method, which needs no sorting.
"""

from collections.abc import Callable

import numpy as np

from ...core.compiled import Floats, Ints, Struct, inline, kernel, step
from ...core.compiled.branchless import choose
from ...core.workers import Workers
from ...graph.costs import NONE
from .onetree import SparseTrees

_MOMENTUM = 0.5  # of the last direction, which damps the zigzag between two trees


class Ascent(Struct):
    us: Ints
    vs: Ints
    cost: Floats
    base: Floats  # the cost, or -inf for a fixed edge
    penalty: Floats
    stride: Floats  # by node: how far one step moves its penalty
    direction: Floats
    best: Floats  # the penalties of the `highest` bound so far
    highest: float = -np.inf
    total: float = 0.0  # the cost of the tree so far, without penalties
    excess: Ints  # by node: its degree less two
    # The edges that still lead from one part of the forest to another:
    edge: Ints
    first: Ints
    second: Ints
    weight: Floats
    # By part: its cheapest such edge, and the part that it becomes.
    lowest: Floats
    pick: Ints
    parent: Ints
    label: Ints


@inline
def _choose(ascent: Ascent, edge: int) -> None:
    ascent.total += ascent.cost[edge]
    ascent.excess[ascent.us[edge]] += 1
    ascent.excess[ascent.vs[edge]] += 1


@inline
def _weigh_edges(ascent: Ascent) -> int:
    """Choose the last node's two edges, and list the others; return how many those are."""
    last = len(ascent.penalty) - 1
    count = 0
    cheapest = next_cheapest = NONE
    low = next_low = np.inf
    for edge in range(len(ascent.us)):
        u, v = ascent.us[edge], ascent.vs[edge]
        weight = ascent.base[edge] + ascent.penalty[u] + ascent.penalty[v]
        if v != last:
            ascent.edge[count] = edge
            ascent.weight[count] = weight
            ascent.first[count] = u
            ascent.second[count] = v
            count += 1
        elif weight < low:
            next_cheapest = cheapest
            next_low = low
            cheapest = edge
            low = weight
        elif weight < next_low:
            next_cheapest = edge
            next_low = weight
    _choose(ascent, cheapest)
    _choose(ascent, next_cheapest)
    return count


@inline
def _offer_edge(ascent: Ascent, part: int, i: int) -> None:
    """Let a part pick the edge at place `i` of the list, if that is its cheapest so far."""
    weight = ascent.weight[i]
    lowest = ascent.lowest[part]
    ascent.pick[part] = choose(weight < lowest, i, ascent.pick[part])
    ascent.lowest[part] = weight if weight < lowest else lowest


@inline
def _merge_parts(ascent: Ascent, parts: int, count: int) -> int:
    """Join each part along its cheapest edge; return how many parts that leaves."""
    lowest = ascent.lowest
    pick = ascent.pick
    parent = ascent.parent
    for part in range(parts):
        lowest[part] = np.inf
    for i in range(count):
        _offer_edge(ascent, ascent.first[i], i)
        _offer_edge(ascent, ascent.second[i], i)
    merged = 0
    for part in range(parts):
        i = pick[part]
        other = ascent.first[i] + ascent.second[i] - part
        if pick[other] == i and part < other:
            parent[part] = part
            ascent.label[part] = merged
            merged += 1
        else:
            parent[part] = other
            _choose(ascent, ascent.edge[i])
    for part in range(parts):
        root = parent[part]
        while parent[root] != root:
            parent[root] = parent[parent[root]]
            root = parent[root]
        ascent.label[part] = ascent.label[root]
    return merged


@step
def _find_tree(ascent: Ascent) -> None:
    size = len(ascent.penalty)
    ascent.total = 0.0
    for node in range(size):
        ascent.excess[node] = -2
    parts = size - 1
    count = _weigh_edges(ascent)
    while parts > 1:
        parts = _merge_parts(ascent, parts, count)
        kept = 0
        for i in range(count):
            u, v = ascent.label[ascent.first[i]], ascent.label[ascent.second[i]]
            ascent.first[kept] = u
            ascent.second[kept] = v
            ascent.edge[kept] = ascent.edge[i]
            ascent.weight[kept] = ascent.weight[i]
            kept += u != v
        count = kept


@kernel
def _climb(ascent: Ascent, pace: float) -> bool:
    """Take one step. Return False if the tree is a tour, which no step can improve on."""
    _find_tree(ascent)
    size = len(ascent.penalty)
    bound = ascent.total
    is_tour = True
    for node in range(size):
        bound += ascent.penalty[node] * ascent.excess[node]
        is_tour &= ascent.excess[node] == 0
    if bound > ascent.highest:
        ascent.highest = bound
        for node in range(size):
            ascent.best[node] = ascent.penalty[node]
    for node in range(size):
        heading = _MOMENTUM * ascent.direction[node] + (1 - _MOMENTUM) * ascent.excess[node]
        ascent.direction[node] = heading
        ascent.penalty[node] += pace * ascent.stride[node] * heading
    return not is_tour


def falling_paces(first: float, last: float, count: int) -> Floats:
    """Return a geometric series. The last digits of `numpy.geomspace` depend on the processor."""
    exponents = np.linspace(0, 1, count).tolist()
    return np.array([first * (last / first) ** exponent for exponent in exponents])


def ascend(
    workers: Workers,
    trees: SparseTrees,
    penalties: Floats,
    strides: Floats,
    paces: Floats,
    go_on: Callable[[], bool] = lambda: True,
) -> tuple[Floats, float]:
    """Take a step for each pace. Return the best penalties, and their bound within these edges."""
    us, vs = trees.edges
    base = trees.costs.copy()
    base[trees.fixed] = -np.inf
    ascent = Ascent(
        trees.size,
        us=us.astype(np.int32),
        vs=vs.astype(np.int32),
        cost=trees.costs,
        base=base,
        penalty=penalties.copy(),
        stride=strides,
        edge=len(us),
        first=len(us),
        second=len(us),
        weight=len(us),
    )
    for pace in paces.tolist():
        workers.check()
        if not (_climb(ascent, pace) and go_on()):
            break
    return ascent.best, ascent.highest
