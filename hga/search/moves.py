"""What all local searches share: the queue of nodes, and the move that is being put together.

A move removes the edges (t1, t2), (t3, t4) and so on, and adds (t2, t3), (t4, t5) and so on, the
last back to t1. Gains are in reduced costs until a search returns them.
"""

from typing import NamedTuple

import numpy as np

from ..core.compiled import Bytes, Ints, IntTable, Longs, LongTable, Struct, inline, step, view
from ..core.compiled.branchless import choose
from ..core.rng import Rng, below
from ..graph.costs import Costs
from ..graph.halting import count_work
from ..graph.lists import Lists
from ..graph.potentials import reduced
from ..graph.tour import (
    POSITION,
    Tour,
    adjacent,
    attach,
    beside,
    commit,
    cut,
    find_segments,
    foreign_edges,
    link,
    new_tour,
    shifted,
)

_BLOCK = 2048  # nodes are shuffled within blocks of this many, which fit the processor's cache
TO_THE_END = 2**60
"""A budget of nodes that no descent uses up."""


class Effort(NamedTuple):
    """How far a search goes. The settings under `lk` describe the fields."""

    breadth: tuple[int, ...]
    depth: int
    alternates: int = 1
    prune: bool = False
    skip_likely: bool = False


class Options(Struct):
    """The steps that are open at each level, best first."""

    breadth: Ints
    count: Ints
    taken: Ints
    turn: Ints  # which kind of step they are
    brought: Longs  # the gain before the step
    reversals: Ints  # how many there were before it
    t3: IntTable
    t4: IntTable
    place: IntTable  # of t3
    edge: IntTable  # the higher rank of t3 and t4
    gain: LongTable  # removed minus added cost, with this step
    merit: LongTable


class Search(Struct):
    costs: Costs
    lists: Lists
    tour: Tour
    options: Options
    rng: Rng
    depth: int
    wide: int  # the levels that may have several steps to try
    alternates: int
    prunes: bool
    skips_likely: bool
    queue: Ints  # the active nodes, still to be tried as t1
    queued: Bytes  # 0 is the don't-look bit
    head: int = 0
    waiting: int = 0
    t: Ints  # t1, t2, and two more nodes for each step
    origin: int = 0  # the position of t2
    direction: int = 1  # of rising ranks
    removed: Bytes  # by rank: whether the edge to the rank below is gone
    reversed_to: Longs  # the stack of reversals, each of the path's head up to that port
    reversals: int = 0
    low: Longs  # with one-way costs, a stack of exchanges instead
    high: Longs
    best_gain: int = 0
    best_steps: int = 0
    attempt: int = 0  # counts the edges (t1, t2) that have been tried
    reached: LongTable  # by node: the last attempt in which it was the free end, and the gain then


def new_search(costs: Costs, lists: Lists, effort: Effort) -> Search:
    """Make a search that tries `breadth[k]` steps at level k, and one at each later level."""
    levels = effort.depth + 2
    alternates = min(effort.alternates, effort.depth - 1)  # such a step needs one more
    breadth = np.ones(levels, np.int32)
    breadth[: len(effort.breadth)] = effort.breadth[:levels]
    options = Options(
        (levels, max(effort.breadth)),
        breadth=breadth,
        count=levels,
        taken=levels,
        turn=levels,
        brought=levels,
        reversals=levels,
    )
    return Search(
        costs.size,
        costs=costs,
        lists=lists,
        tour=new_tour(costs.size),
        options=options,
        rng=Rng(),
        depth=effort.depth,
        wide=max(len(effort.breadth), alternates),
        alternates=alternates,
        prunes=effort.prune,
        skips_likely=effort.skip_likely,
        t=2 * levels + 2,
        removed=costs.size + 1,
        reversed_to=2 * levels,
        low=levels,
        high=levels,
        reached=(costs.size if effort.prune else 0, 2),
    )


@step
def activate(search: Search, node: int) -> None:
    if not search.queued[node]:
        search.queued[node] = 1
        search.queue[shifted(search.tour.size, search.head, search.waiting)] = node
        search.waiting += 1


@inline
def next_active(search: Search) -> int:
    node = search.queue[search.head]
    search.head = shifted(search.tour.size, search.head, 1)
    search.waiting -= 1
    search.queued[node] = 0
    return node


@inline
def price(search: Search, u: int, v: int) -> int:
    return reduced(search.costs, search.lists.potentials, u, v)


@inline
def rank_of(search: Search, node: int) -> int:
    rank = (search.tour.position[node] - search.origin) * search.direction
    return choose(rank < 0, rank + search.tour.size, rank)


@inline
def count_step(search: Search, end: int) -> None:
    """Count the work of trying the candidates of the path's free `end`."""
    count_work(search.costs, search.tour, search.lists.length[end] + search.depth)


@inline
def clear_options(options: Options, level: int) -> None:
    options.count[level] = options.taken[level] = 0


@inline
def insert_option(
    options: Options, level: int, t3: int, t4: int, place: int, edge: int, gain: int, merit: int
) -> None:
    """Put a step in its place among the level's best, if it is one of them."""
    i = options.count[level]
    if i < options.breadth[level]:
        options.count[level] = i + 1
    elif merit > options.merit[level, i - 1]:
        i -= 1
    else:
        return
    while i > 0 and merit > options.merit[level, i - 1]:
        options.t3[level, i] = options.t3[level, i - 1]
        options.t4[level, i] = options.t4[level, i - 1]
        options.place[level, i] = options.place[level, i - 1]
        options.edge[level, i] = options.edge[level, i - 1]
        options.gain[level, i] = options.gain[level, i - 1]
        options.merit[level, i] = options.merit[level, i - 1]
        i -= 1
    options.t3[level, i] = t3
    options.t4[level, i] = t4
    options.place[level, i] = place
    options.edge[level, i] = edge
    options.gain[level, i] = gain
    options.merit[level, i] = merit


@inline
def try_closing(search: Search, steps: int, gain: int) -> None:
    """Close the path after so many steps, and keep that move if it is the best so far."""
    gain -= price(search, search.t[2 * steps + 1], search.t[0])
    if gain > search.best_gain:
        search.best_gain = gain
        search.best_steps = steps


@inline
def is_dominated(search: Search, end: int, gain: int) -> bool:
    """Tell whether an earlier chain from this edge reached this end with as much, and failed."""
    reached = search.reached
    if not search.prunes or search.best_gain > 0:
        return False
    if reached[end, 0] == search.attempt and gain <= reached[end, 1]:
        return True
    reached[end, 0] = search.attempt
    reached[end, 1] = gain
    return False


@step
def make_move(search: Search) -> None:
    tour = search.tour
    t = search.t
    count = 2 * search.best_steps + 2
    for i in range(0, count, 2):
        cut(tour, t[i], t[i + 1])
    for i in range(1, count, 2):
        link(tour, t[i], t[shifted(count, i, 1)])
    find_segments(tour)
    commit(tour)
    for i in range(count):
        activate(search, t[i])


@step
def activate_all(search: Search) -> None:
    """Queue every node, in random order, in place of what was waiting."""
    size = search.tour.size
    for node in range(size):
        other = node - below(search.rng, node % _BLOCK + 1)
        search.queue[node] = search.queue[other]
        search.queue[other] = node
        search.queued[node] = 1
    search.head = 0
    search.waiting = size


@step
def clear_queue(search: Search) -> None:
    while search.waiting > 0:
        next_active(search)


@step
def activate_changes(search: Search, a: IntTable, b: IntTable) -> None:
    """Queue the ends of the tour's edges that neither packed tour has, and nothing else."""
    tour = search.tour
    clear_queue(search)
    for i in range(foreign_edges(tour.order, view(a[POSITION]), tour.scratch)):
        u = tour.order[tour.scratch[i]]
        v = beside(tour, u, 1)
        if not adjacent(view(b[POSITION]), u, v):
            activate(search, u)
            activate(search, v)


ACTIVATE_NONE, ACTIVATE_ALL, ACTIVATE_CHANGES = range(3)


@inline
def open_slice(
    search: Search, packed: IntTable, start: int, seed: int, a: IntTable, b: IntTable
) -> None:
    """Work on `packed`, with the nodes that `start` names. Changes are against `a` and `b`."""
    attach(search.tour, packed)
    if start == ACTIVATE_ALL:
        search.rng.state = seed
        activate_all(search)
    elif start == ACTIVATE_CHANGES:
        activate_changes(search, a, b)
