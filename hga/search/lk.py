"""The Lin-Kernighan search (Lin and Kernighan, Operations Research 21(2), 1973).

Removing the edge (t1, t2) leaves a path from t2 to t1. A step joins the path's free end to a
candidate t3 and removes the edge (t3, t4), which reverses the head of the path and makes t4 the
free end. Steps go on while the removed edges outweigh the added ones, and the best point at which
to close the path is kept. No added edge is removed again, and no removed edge is added.

Steps never touch the tour. A node's *rank* is its distance from t2 along the unchanged tour, and
its *place* in the current path follows from the rank and a stack of reversals.
"""

from collections.abc import Sequence

import numpy as np

from ..compiled import Bytes, Ints, IntTable, Longs, LongTable, Struct, inline, kernel, step, view
from .costs import Costs, cost, is_fixed
from .lists import Lists
from .rng import Rng, below
from .tour import (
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
INWARD, OUTWARD = -1, 1
"""Whether t4 lies between t3 and the free end, as usual, or beyond t3."""


class Options(Struct):
    """The steps that are open at each level, best first."""

    breadth: Ints
    count: Ints
    taken: Ints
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
    queue: Ints  # a ring of the nodes still to be tried as t1
    queued: Bytes
    head: int = 0
    waiting: int = 0
    t: Ints  # t1, t2, and two more nodes for each step
    origin: int = 0  # the position of t2
    direction: int = 1  # of rising ranks
    removed: Bytes  # by rank: whether the edge to the rank below is gone
    low: Longs  # the stack of reversals, each from place `low` to place `high`
    high: Longs
    reversals: int = 0
    best_gain: int = 0
    best_steps: int = 0


def new_search(costs: Costs, lists: Lists, breadth: Sequence[int], depth: int) -> Search:
    """A search that tries `breadth[k]` steps at level k, and one at each level after those."""
    levels, width = depth + 2, max(breadth)
    options = Options(
        breadth=np.array([*breadth, *[1] * levels][:levels], np.int32),
        count=np.zeros(levels, np.int32),
        taken=np.zeros(levels, np.int32),
        t3=np.zeros((levels, width), np.int32),
        t4=np.zeros((levels, width), np.int32),
        place=np.zeros((levels, width), np.int32),
        edge=np.zeros((levels, width), np.int32),
        gain=np.zeros((levels, width), np.int64),
        merit=np.zeros((levels, width), np.int64),
    )
    return Search(
        costs=costs,
        lists=lists,
        tour=new_tour(costs.size),
        options=options,
        rng=Rng(),
        depth=depth,
        queue=np.zeros(costs.size, np.int32),
        queued=np.zeros(costs.size, np.uint8),
        t=np.zeros(2 * levels + 2, np.int32),
        removed=np.zeros(costs.size + 1, np.uint8),
        low=np.zeros(levels + 2, np.int64),
        high=np.zeros(levels + 2, np.int64),
    )


@step
def wake(search: Search, node: int) -> None:
    if not search.queued[node]:
        search.queued[node] = 1
        search.queue[shifted(search.tour.size, search.head, search.waiting)] = node
        search.waiting += 1


@inline
def next_awake(search: Search) -> int:
    node = search.queue[search.head]
    search.head = shifted(search.tour.size, search.head, 1)
    search.waiting -= 1
    search.queued[node] = 0
    return node


@step
def descend(search: Search, budget: int) -> int:
    """Improve the tour from up to `budget` waiting nodes; return the cost gained."""
    gained = 0
    while search.waiting > 0 and budget > 0:
        t1 = next_awake(search)
        budget -= 1
        for side in range(2):
            if _find_move(search, t1, side):
                gained += search.best_gain
                make_move(search)
                break
    return gained


@inline
def _find_move(search: Search, t1: int, side: int) -> bool:
    t2 = beside(search.tour, t1, side)
    if is_fixed(search.costs, t1, t2):
        return False
    search.t[0], search.t[1] = t1, t2
    search.origin, search.direction = search.tour.position[t2], 2 * side - 1
    search.removed[0] = 1
    search.best_gain = search.reversals = 0
    gain = cost(search.costs, t1, t2)
    _deepen(search, 0, gain)
    if search.best_gain == 0:
        _try_alternate_start(search, gain)
    return search.best_gain > 0


@step
def _deepen(search: Search, first: int, gain: int) -> None:
    """Search depth first from level `first`. Once a gain is in hand, nothing is retried."""
    options, level = search.options, first
    while True:
        _clear_options(options, level)
        if level < search.depth:
            _offer_steps(search, level, gain, INWARD, search.tour.size - 2)
        while options.taken[level] == options.count[level] or (
            search.best_gain > 0 and options.taken[level] > 0
        ):
            if level == first:
                return
            level -= 1
            _restore_edge(search, level)
            search.reversals -= 1
        choice = _take_step(search, level)
        _reverse(search, 0, options.place[level, choice] - 1)
        gain = options.gain[level, choice]
        level += 1
        _try_closing(search, level, gain)


@step
def _try_alternate_start(search: Search, gain: int) -> None:
    """Take t4 beyond t3, which splits off a ring, and open that ring again at (t5, t6).

    This finds the moves that carry a segment elsewhere, which plain steps cannot start.
    """
    options = search.options
    _clear_options(options, 0)
    _offer_steps(search, 0, gain, OUTWARD, search.tour.size - 2)
    while options.taken[0] < options.count[0] and search.best_gain == 0:
        first = _take_step(search, 0)
        ring_end = options.place[0, first]
        _clear_options(options, 1)
        for turn in range(2):
            _offer_steps(search, 1, options.gain[0, first], 2 * turn - 1, ring_end)
        while options.taken[1] < options.count[1] and search.best_gain == 0:
            second = _take_step(search, 1)
            split = options.edge[1, second]
            _reverse(search, 0, split - 1)
            _reverse(search, split, ring_end)
            if options.place[1, second] < split:
                _reverse(search, 0, ring_end)
            _try_closing(search, 2, options.gain[1, second])
            _deepen(search, 2, options.gain[1, second])
            search.reversals = 0
            _restore_edge(search, 1)
        _restore_edge(search, 0)


@inline
def _offer_steps(search: Search, level: int, gain: int, turn: int, last_place: int) -> None:
    """Rank the steps from the free end, by the lists' order or else by looking one edge ahead."""
    lists, tour = search.lists, search.tour
    end = search.t[2 * level + 1]
    end_rank = _rank(search, end)
    for k in range(lists.length[end]):
        rest = gain - lists.cost[end, k]
        if rest <= search.best_gain:
            if lists.ascending:
                break
            continue
        t3 = lists.node[end, k]
        rank = _rank(search, t3)
        place, heading = _locate(search, rank)
        towards = turn * heading
        edge = rank + (towards > 0)
        if (abs(rank - end_rank) == 1) | (place > last_place) | (search.removed[edge] != 0):
            continue
        t4 = tour.order[shifted(tour.size, tour.position[t3], towards * search.direction)]
        if not is_fixed(search.costs, t3, t4):
            total = rest + cost(search.costs, t3, t4)
            merit = total if lists.ascending else -k
            _insert_option(search.options, level, t3, t4, place, edge, total, merit)


@inline
def _rank(search: Search, node: int) -> int:
    rank = (search.tour.position[node] - search.origin) * search.direction
    return rank + search.tour.size if rank < 0 else rank


@inline
def _locate(search: Search, rank: int) -> tuple[int, int]:
    """A rank's place in the path, and whether ranks rise (1) or fall (-1) with places there."""
    place, heading, i = rank, 1, 0
    while i < search.reversals:
        low, high = search.low[i], search.high[i]
        inside = ~((place - low) | (high - place)) >> 63  # all ones or all zeros: no branch
        place += (low + high - 2 * place) & inside
        heading ^= inside & -2
        i += 1
    return place, heading


@inline
def _clear_options(options: Options, level: int) -> None:
    options.count[level] = options.taken[level] = 0


@inline
def _insert_option(
    options: Options, level: int, t3: int, t4: int, place: int, edge: int, gain: int, merit: int
) -> None:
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
    options.t3[level, i], options.t4[level, i] = t3, t4
    options.place[level, i], options.edge[level, i] = place, edge
    options.gain[level, i], options.merit[level, i] = gain, merit


@inline
def _take_step(search: Search, level: int) -> int:
    options = search.options
    choice = options.taken[level]
    options.taken[level] = choice + 1
    search.t[2 * level + 2] = options.t3[level, choice]
    search.t[2 * level + 3] = options.t4[level, choice]
    search.removed[options.edge[level, choice]] = 1
    return choice


@inline
def _restore_edge(search: Search, level: int) -> None:
    search.removed[search.options.edge[level, search.options.taken[level] - 1]] = 0


@inline
def _reverse(search: Search, low: int, high: int) -> None:
    search.low[search.reversals], search.high[search.reversals] = low, high
    search.reversals += 1


@inline
def _try_closing(search: Search, steps: int, gain: int) -> None:
    gain -= cost(search.costs, search.t[2 * steps + 1], search.t[0])
    if gain > search.best_gain:
        search.best_gain, search.best_steps = gain, steps


@step
def make_move(search: Search) -> None:
    tour, t, count = search.tour, search.t, 2 * search.best_steps + 2
    for i in range(0, count, 2):
        cut(tour, t[i], t[i + 1])
    for i in range(1, count, 2):
        link(tour, t[i], t[shifted(count, i, 1)])
    find_segments(tour)
    commit(tour)
    for i in range(count):
        wake(search, t[i])


@step
def wake_all(search: Search) -> None:
    """Queue every node, in random order, in place of what was waiting."""
    size = search.tour.size
    for node in range(size):
        other = node - below(search.rng, (node & (_BLOCK - 1)) + 1)
        search.queue[node] = search.queue[other]
        search.queue[other] = node
        search.queued[node] = 1
    search.head, search.waiting = 0, size


@step
def sleep_all(search: Search) -> None:
    while search.waiting > 0:
        next_awake(search)


@step
def wake_changes(search: Search, a: IntTable, b: IntTable) -> None:
    """Queue the ends of the tour's edges that neither packed tour has, and nothing else."""
    tour = search.tour
    sleep_all(search)
    for i in range(foreign_edges(tour.order, view(a[POSITION]), tour.scratch)):
        u = tour.order[tour.scratch[i]]
        v = beside(tour, u, 1)
        if not adjacent(view(b[POSITION]), u, v):
            wake(search, u)
            wake(search, v)


WAKE_NONE, WAKE_ALL, WAKE_CHANGES = range(3)


@inline
def open_slice(
    search: Search, packed: IntTable, start: int, seed: int, a: IntTable, b: IntTable
) -> None:
    attach(search.tour, packed)
    if start == WAKE_ALL:
        search.rng.state = seed
        wake_all(search)
    elif start == WAKE_CHANGES:
        wake_changes(search, a, b)


@kernel
def run_slice(
    search: Search, packed: IntTable, start: int, seed: int, a: IntTable, b: IntTable, budget: int
) -> tuple[int, bool]:
    """Start or continue a descent on `packed`; return the gain and whether it has ended."""
    open_slice(search, packed, start, seed, a, b)
    return descend(search, budget), search.waiting == 0
