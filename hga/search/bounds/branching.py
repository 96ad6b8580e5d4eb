"""Small graphs, solved exactly by branch and bound on 1-trees (Held and Karp, 1971).

Each branch takes an edge or leaves it out. Its bound is raised by subgradient steps, and edges
that would lift that bound past the best tour are left out too. All arithmetic is in integers.
"""

import numpy as np

from ...core.compiled import Floats, Ints, Longs, LongTable, Struct, inline, kernel, step
from ...core.compiled.branchless import choose
from ...graph.costs import FORBIDDEN, NONE, edge_costs
from ...graph.graph import Graph
from ...graph.tour import heading_of

_OUT = 2**60  # the weight of an edge that is left out; a taken one is lighter by as much
_ROOT_STEPS = 150  # of the ascent; more give higher bounds and fewer branches, each dearer
_BRANCH_STEPS = 25
# A pace is a multiple of the step that would close the gap to the best tour.
_FIRST_PACE = 1.5  # faster closes the gap sooner, or overshoots
_FASTEST = 8.0
_PACE_AFTER_GAIN = 1.1  # a step multiplies the pace by one of these two
_PACE_AFTER_LOSS = 0.95
_DEEPEST = 200  # a deeper search would not end within its trees


class Branching(Struct):
    size: int
    cost: LongTable  # with `shift` more bits
    shift: int
    span: int  # no penalty is larger
    weight: LongTable
    taken: Ints  # by node: how many of its edges must be in the tour
    trail: Ints  # the edges that were taken or left out, each as u * size + v
    decided: int = 0
    # By depth: the edge that is branched on, how long the trail was before, and the penalties.
    edge: Ints
    mark: Ints
    saved: LongTable
    penalty: Longs
    # The 1-tree: a tree on the nodes from 1 on, and node 0's two edges.
    joined: Ints  # the nodes in the order in which they joined
    parent: Ints
    key: Longs
    ends: Ints
    excess: Ints
    heading: Floats  # the excess, averaged with that of the steps before
    dearest: LongTable  # by two nodes: the dearest undecided edge of the path between them
    upper: int  # the cost of the best tour, with `shift` more bits
    tour: Ints  # its order, once one better than the first has been found
    trees_left: int


@inline
def _is_open(work: Branching, u: int, v: int) -> bool:
    return 0 <= work.weight[u, v] < _OUT


@inline
def _decide(work: Branching, u: int, v: int, weight: int) -> None:
    work.weight[u, v] = work.weight[v, u] = weight
    work.trail[work.decided] = u * work.size + v
    work.decided += 1


@step
def _take(work: Branching, u: int, v: int) -> None:
    _decide(work, u, v, work.cost[u, v] - _OUT)
    for node in (u, v):
        work.taken[node] += 1
        if work.taken[node] != 2:
            continue
        for other in range(work.size):
            if _is_open(work, node, other):
                _decide(work, node, other, _OUT)


@inline
def _undo(work: Branching, mark: int) -> None:
    while work.decided > mark:
        work.decided -= 1
        u, v = divmod(work.trail[work.decided], work.size)
        was_taken = work.weight[u, v] < 0
        work.taken[u] -= was_taken
        work.taken[v] -= was_taken
        work.weight[u, v] = work.weight[v, u] = work.cost[u, v]


@inline
def _count_edge(work: Branching, u: int, v: int) -> int:
    work.excess[u] += 1
    work.excess[v] += 1
    return work.cost[u, v]


@step
def _one_tree(work: Branching) -> int:
    """Find the cheapest 1-tree by Prim's method. Return its bound, or `_OUT` if there is none."""
    size = work.size
    joined = work.joined
    key = work.key
    penalty = work.penalty
    work.trees_left -= 1
    for node in range(size):
        joined[node] = node
        key[node] = 2 * _OUT
        work.excess[node] = -2
    total = 0
    for count in range(2, size):
        u = joined[count - 1]
        nearest = count
        lowest = 2 * _OUT
        for i in range(count, size):
            v = joined[i]
            weight = work.weight[u, v] + penalty[u] + penalty[v]
            held = key[v]
            work.parent[v] = choose(weight < held, u, work.parent[v])
            key[v] = held = weight if weight < held else held
            if held < lowest:
                nearest = i
                lowest = held
        if lowest > _OUT // 2:
            return _OUT
        joined[count], joined[nearest] = joined[nearest], joined[count]
        total += _count_edge(work, joined[count], work.parent[joined[count]])
    work.ends[0] = NONE
    for side in range(2):
        nearest = NONE
        lowest = _OUT // 2
        for v in range(1, size):
            if work.weight[0, v] + penalty[v] < lowest and v != work.ends[0]:
                nearest = v
                lowest = work.weight[0, v] + penalty[v]
        if nearest == NONE:
            return _OUT
        work.ends[side] = nearest
        total += _count_edge(work, 0, nearest)
    for node in range(size):
        total += penalty[node] * work.excess[node]
    return total


@inline
def _cutoff(work: Branching) -> int:
    """Return the highest bound under which a better tour may lie."""
    return work.upper - (1 << work.shift)


@step
def _keep_tour(work: Branching, cost: int) -> None:
    """Store a 1-tree that is a tour. Both of its branches climb from node 0 to node 1."""
    work.upper = cost
    work.tour[0] = 0
    for side in range(2):
        node = work.ends[side]
        place = work.size - 1 if side else 1
        work.tour[place] = node
        while node != 1:
            node = work.parent[node]
            place -= heading_of(side)
            work.tour[place] = node


@step
def _raise_bound(work: Branching, depth: int) -> int:
    """Return the branch's bound, or `_OUT` if that closes it.

    The best penalties are left in `saved[depth]`, and their tree in `work`.
    """
    pace = _FIRST_PACE
    highest = -_OUT
    for number in range(_BRANCH_STEPS if depth else _ROOT_STEPS):
        bound = _one_tree(work)
        norm = 0
        if bound > _cutoff(work):
            return _OUT
        for node in range(work.size):
            norm += work.excess[node] ** 2
        if norm == 0:
            _keep_tour(work, bound)
            return _OUT
        stride = min(pace * (work.upper - bound) / norm, work.span)
        for node in range(work.size):
            if bound > highest:
                work.saved[depth, node] = work.penalty[node]
            earlier = work.heading[node] if number > 0 else 0.0
            work.heading[node] = (work.excess[node] + earlier) / 2
            moved = work.penalty[node] + int(stride * work.heading[node])
            work.penalty[node] = min(max(moved, -work.span), work.span)
        pace = (
            min(pace * _PACE_AFTER_GAIN, _FASTEST) if bound > highest else pace * _PACE_AFTER_LOSS
        )
        highest = max(highest, bound)
    _restore_penalties(work, depth)
    return _one_tree(work)


@inline
def _restore_penalties(work: Branching, depth: int) -> None:
    for node in range(work.size):
        work.penalty[node] = work.saved[depth, node]


@inline
def _priced(work: Branching, u: int, v: int) -> int:
    return work.weight[u, v] + work.penalty[u] + work.penalty[v]


@step
def _leave_out_dear_edges(work: Branching, room: int) -> None:
    """Leave out the edges that would make the 1-tree dearer by more than `room`."""
    dearest = work.dearest
    for i in range(2, work.size):
        v = work.joined[i]
        above = work.parent[v]
        upward = _priced(work, v, above)
        for j in range(1, i):
            u = work.joined[j]
            dearest[u, v] = dearest[v, u] = upward if u == above else max(upward, dearest[u, above])
            if _is_open(work, u, v) and _priced(work, u, v) - dearest[u, v] > room:
                _decide(work, u, v, _OUT)
    for v in range(1, work.size):
        if _is_open(work, 0, v) and _priced(work, 0, v) - _priced(work, 0, work.ends[1]) > room:
            _decide(work, 0, v, _OUT)


@step
def _branching_edge(work: Branching) -> int:
    """Return the tree's dearest undecided edge at a node that has more than two."""
    best = NONE
    highest = -_OUT
    for i in range(work.size):
        u, v = (0, work.ends[i]) if i < 2 else (work.joined[i], work.parent[work.joined[i]])
        is_crowded = max(work.excess[u], work.excess[v]) > 0
        if is_crowded and _is_open(work, u, v) and work.cost[u, v] > highest:
            best = u * work.size + v
            highest = work.cost[u, v]
    return best


@kernel
def _branch(work: Branching) -> bool:
    """Search depth first, and tell whether every branch was closed."""
    for u in range(work.size):
        for v in range(u):
            if work.weight[u, v] < 0:
                _take(work, u, v)
    depth = 0
    while work.trees_left > 0 and depth < _DEEPEST:
        bound = _raise_bound(work, depth)
        if bound < _OUT:
            _leave_out_dear_edges(work, _cutoff(work) - bound)
            work.edge[depth] = _branching_edge(work)
            work.mark[depth] = work.decided
            _decide(work, work.edge[depth] // work.size, work.edge[depth] % work.size, _OUT)
        else:
            depth -= 1
            while depth >= 0 and work.edge[depth] == NONE:
                depth -= 1
            if depth < 0:
                return True
            _undo(work, work.mark[depth])
            _restore_penalties(work, depth)
            _take(work, work.edge[depth] // work.size, work.edge[depth] % work.size)
            work.edge[depth] = NONE
        depth += 1
    return False


def branch_and_bound(graph: Graph, order: Ints, trees: int) -> tuple[Ints, bool]:
    """Return the best tour found from this one within so many 1-trees, and if it is optimal."""
    size = graph.size
    nodes = np.arange(graph.size)
    shift = graph.spare_bits
    raw = edge_costs(graph.costs, nodes[:, None], nodes)
    allowed = (raw < FORBIDDEN) & (nodes[:, None] != nodes)
    cost = (raw * allowed) << shift
    weight = np.where(allowed, cost, _OUT)
    us, sides = np.nonzero(graph.costs.fixed != NONE)
    weight[us, graph.costs.fixed[us, sides]] -= _OUT
    work = Branching(
        size,
        size=size,
        cost=cost,
        shift=shift,
        span=int(graph.grid.span) << shift,
        weight=weight,
        trail=size * size,
        edge=_DEEPEST,
        mark=_DEEPEST,
        saved=(_DEEPEST, size),
        dearest=(size, size),
        upper=int(cost[order, np.roll(order, 1)].sum()),
        tour=order.copy(),
        trees_left=trees,
    )
    is_optimal = _branch(work)
    return work.tour, is_optimal
