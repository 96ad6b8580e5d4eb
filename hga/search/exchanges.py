"""The variable-depth search for one-way costs (after Kanellakis and Papadimitriou, 1980).

No stretch can be turned round, so steps come in pairs. The first joins the path's free end to t3
and removes (t3, t4), which splits off a subtour. The second joins t4 to t5 in that, and removes
(t5, t6), which opens it again. Together they exchange two stretches at the head of the path.

As in `lk.py`, the tour is not touched: a node's place follows from its rank and a stack of
exchanges. An option holds t3 and t5, and their places.
"""

from ..core.compiled import inline, step
from ..core.compiled.branchless import choose
from ..graph.costs import is_fixed
from ..graph.tour import shifted
from .moves import (
    Search,
    clear_options,
    count_step,
    insert_option,
    is_dominated,
    price,
    rank_of,
    try_closing,
)

_CLOSES = 2**61  # the merit of an exchange after which the tour is shorter than the best so far


@step
def chain_exchanges(search: Search, gain: int) -> None:
    """Search depth first. Once a gain is in hand, nothing is retried."""
    options = search.options
    level = 0
    while True:
        clear_options(options, level)
        if 2 * level + 2 <= search.depth and not (
            level and is_dominated(search, search.t[4 * level + 1], gain)
        ):
            _offer_exchanges(search, level, gain)
        while options.taken[level] == options.count[level] or (
            search.best_gain > 0 and options.taken[level] > 0
        ):
            if level == 0:
                return
            level -= 1
            _mark_removed(search, level, 0)
        gain = _take_exchange(search, level)
        level += 1
        try_closing(search, 2 * level, gain)


@inline
def _offer_exchanges(search: Search, level: int, gain: int) -> None:
    lists = search.lists
    end = search.t[4 * level + 1]
    end_rank = rank_of(search, end)
    for k in range(lists.length[end]):
        rest = gain - lists.cost[end, k]
        if rest <= search.best_gain:
            if lists.ascending:
                break
            continue
        t3 = lists.node[end, k]
        rank = rank_of(search, t3)
        t4 = _following(search, t3)
        if _can_leave(search, t3, t4, rank) and rank + 1 != end_rank:
            rest += price(search, t3, t4)
            _offer_openings(search, level, rest, t3, t4, rank, k)


@inline
def _offer_openings(
    search: Search, level: int, gain: int, t3: int, t4: int, t3_rank: int, first: int
) -> None:
    lists = search.lists
    subtour_end = _place(search, level, t3_rank)
    count_step(search, t4)
    for k in range(lists.length[t4]):
        rest = gain - lists.cost[t4, k]
        if rest <= search.best_gain:
            if lists.ascending:
                break
            continue
        t5 = lists.node[t4, k]
        rank = rank_of(search, t5)
        place = _place(search, level, rank)
        t6 = _following(search, t5)
        if place < subtour_end and _can_leave(search, t5, t6, rank):
            total = rest + price(search, t5, t6)
            merit = total if lists.ascending else -first - k
            closed = total - price(search, t6, search.t[0])
            if closed > search.best_gain:
                merit = _CLOSES + closed
            insert_option(search.options, level, t3, t5, subtour_end, place, total, merit)


@inline
def _following(search: Search, node: int) -> int:
    tour = search.tour
    return tour.order[shifted(tour.size, tour.position[node], search.direction)]


@inline
def _can_leave(search: Search, node: int, following: int, rank: int) -> bool:
    """Tell whether the edge between two nodes is one of the tour's that may still be removed."""
    return (
        rank + 1 < search.tour.size
        and search.removed[rank + 1] == 0
        and not is_fixed(search.costs, node, following)
    )


@inline
def _place(search: Search, exchanges: int, rank: int) -> int:
    """Return a rank's place. Exchange i puts the places from `low[i]` to `high[i]` first."""
    place = rank
    i = 0
    while i < exchanges:
        low = search.low[i]
        high = search.high[i]
        moved = place - low + choose(place < low, high + 1, 0)
        place = choose(place > high, place, moved)
        i += 1
    return place


@inline
def _take_exchange(search: Search, level: int) -> int:
    options = search.options
    t = search.t
    choice = search.options.taken[level]
    options.taken[level] = choice + 1
    t3, t5 = options.t3[level, choice], options.t4[level, choice]
    t[4 * level + 2] = t3
    t[4 * level + 3] = _following(search, t3)
    t[4 * level + 4] = t5
    t[4 * level + 5] = _following(search, t5)
    search.low[level] = options.edge[level, choice] + 1
    search.high[level] = options.place[level, choice]
    _mark_removed(search, level, 1)
    return options.gain[level, choice]


@inline
def _mark_removed(search: Search, level: int, mark: int) -> None:
    search.removed[rank_of(search, search.t[4 * level + 3])] = mark
    search.removed[rank_of(search, search.t[4 * level + 5])] = mark
