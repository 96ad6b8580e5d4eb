"""The Lin-Kernighan search (Lin and Kernighan, Operations Research 21(2), 1973).

Removing the edge (t1, t2) leaves a path from t2 to t1. A step joins the path's free end to a
candidate t3 and removes the edge (t3, t4), which reverses the head of the path and makes t4 the
free end. Steps go on while the removed edges outweigh the added ones, and the best point at which
to close the path is kept. No added edge is removed again, and no removed edge is added.

An *alternate* step takes t4 on the other side of t3, which splits off a subtour, and the next step
opens that again. This finds the moves that carry a segment elsewhere, which plain steps cannot.

Steps never touch the tour. A node's *rank* is its distance from t2 along the unchanged tour, and
its *place* in the current path follows from the rank and a stack of reversals.
"""

from ..core.compiled import IntTable, inline, kernel, step
from ..core.compiled.branchless import choose
from ..core.compiled.turns import await_turn, end_turn
from ..graph.costs import DIRECTED, FORBIDDEN, NONE, is_fixed
from ..graph.tour import beside, heading_of, place_of, port_at, shifted, side_of
from .exchanges import chain_exchanges
from .moves import (
    Options,
    Search,
    clear_options,
    count_step,
    insert_option,
    is_dominated,
    make_move,
    next_active,
    open_slice,
    price,
    rank_of,
    try_closing,
)

INWARD = -1
OUTWARD = 1
"""Whether t4 lies between t3 and the free end, as usual, or beyond t3."""
_EITHER = 0  # after an outward step, and where a level has no options


@step
def descend(search: Search, budget: int) -> int:
    """Improve the tour from up to `budget` waiting nodes; return the cost gained."""
    gained = 0
    while search.waiting > 0 and budget > 0:
        t1 = next_active(search)
        budget -= 1
        for side in range(2):
            if _find_move(search, t1, side):
                gained += search.best_gain
                make_move(search)
                break
    return gained >> search.lists.potentials.shift


@inline
def _find_move(search: Search, t1: int, side: int) -> bool:
    """Look for a move that removes the edge on that side of t1; tell whether one gains."""
    t2 = beside(search.tour, t1, side)
    if is_fixed(search.costs, t1, t2) or (search.skips_likely and _is_likely(search, t1, t2)):
        return False
    search.t[0] = t1
    search.t[1] = t2
    search.origin = search.tour.position[t2]
    search.direction = heading_of(side)
    search.removed[0] = 1
    search.best_gain = search.reversals = 0
    search.attempt += 1
    gain = price(search, t1, t2)
    if search.costs.kind == DIRECTED:
        chain_exchanges(search, gain)
    else:
        _deepen(search, gain)
    return search.best_gain > 0


@inline
def _is_likely(search: Search, u: int, v: int) -> bool:
    """Tell whether the lists of both nodes rank their edge among the first two.

    A move can mostly be found from its worst edge too, so such an edge need not start one.
    """
    leading = search.lists.leading
    return len(leading) > 0 and (
        ((leading[u, 0] == v) | (leading[u, 1] == v))
        & ((leading[v, 0] == u) | (leading[v, 1] == u))
    )


@step
def _deepen(search: Search, gain: int) -> None:
    """Search depth first. Once a gain is in hand, nothing is retried."""
    options = search.options
    level = 0
    while True:
        count_step(search, search.t[2 * level + 1])
        _open_level(search, level, gain)
        while options.taken[level] == options.count[level] or (
            search.best_gain > 0 and options.taken[level] > 0
        ):
            if options.turn[level] == INWARD and level < search.alternates and not search.best_gain:
                clear_options(options, level)
                options.turn[level] = OUTWARD
                _offer_steps(search, level, OUTWARD, search.tour.size - 2)
            elif level == 0:
                return
            else:
                level -= 1
                search.removed[options.edge[level, options.taken[level] - 1]] = 0
                search.reversals = options.reversals[level]
        gain = _take_step(search, level)
        level += 1


@inline
def _open_level(search: Search, level: int, gain: int) -> None:
    options = search.options
    clear_options(options, level)
    options.turn[level] = _EITHER
    options.brought[level] = gain
    options.reversals[level] = search.reversals
    if level and options.turn[level - 1] == OUTWARD:
        for side in range(2):
            _offer_steps(search, level, heading_of(side), _taken_place(options, level - 1))
    elif level >= search.depth or (level and is_dominated(search, search.t[2 * level + 1], gain)):
        return
    elif level >= search.wide:
        _go_straight(search, level, gain)
    else:
        options.turn[level] = INWARD
        _offer_steps(search, level, INWARD, search.tour.size - 2)


@inline
def _taken_place(options: Options, level: int) -> int:
    return options.place[level, options.taken[level] - 1]


@step
def _go_straight(search: Search, first: int, gain: int) -> None:
    """Take the best step at each level from `first` on, as `_offer_steps` would rank them.

    Most of LK's time is spent here, so the best step stays in variables and is never listed.
    """
    lists = search.lists
    tour = search.tour
    edges = search.options.edge
    level = first
    end = search.t[2 * first + 1]
    end_rank = rank_of(search, end)
    while level < search.depth and not (level > first and is_dominated(search, end, gain)):
        best_total = -FORBIDDEN
        best_t3 = best_t4 = best_place = best_edge = NONE
        for k in range(lists.length[end]):
            rest = gain - lists.cost[end, k]
            if rest <= search.best_gain:
                if lists.ascending:
                    break
                continue
            t3 = lists.node[end, k]
            rank = rank_of(search, t3)
            if (abs(rank - end_rank) == 1) | (rank == tour.size - 1):
                continue
            place, heading = _locate(search, rank)
            t4 = tour.order[shifted(tour.size, tour.position[t3], -heading * search.direction)]
            edge = rank + (heading < 0)
            if search.removed[edge] != 0 or is_fixed(search.costs, t3, t4):
                continue
            total = rest + price(search, t3, t4)
            is_better = total > best_total
            best_total = choose(is_better, total, best_total)
            best_t3 = choose(is_better, t3, best_t3)
            best_t4 = choose(is_better, t4, best_t4)
            best_place = choose(is_better, place, best_place)
            best_edge = choose(is_better, edge, best_edge)
            if not lists.ascending:
                break
        if best_t3 == NONE:
            break
        gain = best_total
        end = best_t4
        end_rank = rank_of(search, end)
        search.t[2 * level + 2] = best_t3
        search.t[2 * level + 3] = best_t4
        edges[level, 0] = best_edge
        search.removed[best_edge] = 1
        _reverse_head(search, best_place)
        level += 1
        try_closing(search, level, gain)
    for undone in range(first, level):
        search.removed[edges[undone, 0]] = 0


@step
def _offer_steps(search: Search, level: int, turn: int, last_place: int) -> None:
    """Rank the steps from the free end, by the lists' order or else by looking one edge ahead."""
    lists = search.lists
    tour = search.tour
    gain = search.options.brought[level]
    end = search.t[2 * level + 1]
    end_rank = rank_of(search, end)
    for k in range(lists.length[end]):
        rest = gain - lists.cost[end, k]
        if rest <= search.best_gain:
            if lists.ascending:
                break
            continue
        t3 = lists.node[end, k]
        rank = rank_of(search, t3)
        if abs(rank - end_rank) == 1:
            continue
        place, heading = _locate(search, rank)
        towards = turn * heading
        edge = rank + (towards > 0)
        if (place > last_place) | (search.removed[edge] != 0):
            continue
        t4 = tour.order[shifted(tour.size, tour.position[t3], towards * search.direction)]
        if not is_fixed(search.costs, t3, t4):
            total = rest + price(search, t3, t4)
            merit = total if lists.ascending else -k
            insert_option(search.options, level, t3, t4, place, edge, total, merit)


@inline
def _locate(search: Search, rank: int) -> tuple[int, int]:
    """Return a rank's place in the path, and whether ranks rise (1) or fall (-1) there.

    It follows the port that faces the next rank. A reversal mirrors the ports of the path's head.
    """
    port = port_at(rank, 1)
    i = 0
    while i < search.reversals:
        mirrored = search.reversed_to[i] - port
        port = choose(mirrored < 0, port, mirrored)
        i += 1
    return place_of(port), heading_of(side_of(port))


@inline
def _take_step(search: Search, level: int) -> int:
    """Take the level's next option, and return the gain after it."""
    options = search.options
    choice = options.taken[level]
    turn = options.turn[level]
    options.taken[level] = choice + 1
    search.t[2 * level + 2] = options.t3[level, choice]
    search.t[2 * level + 3] = options.t4[level, choice]
    search.removed[options.edge[level, choice]] = 1
    gain = options.gain[level, choice]
    place = options.place[level, choice]
    if turn == INWARD:
        _reverse_head(search, place)
    elif turn == _EITHER:
        subtour = _taken_place(options, level - 1) + 1  # its nodes
        is_outward = _locate(search, rank_of(search, options.t4[level, choice]))[0] > place
        before_cut = place + is_outward
        _reverse_head(search, before_cut)
        _reverse_head(search, subtour)
        _reverse_head(search, subtour - before_cut)
        if not is_outward:
            _reverse_head(search, subtour)
    if turn != OUTWARD:
        try_closing(search, level + 1, gain)
    return gain


@inline
def _reverse_head(search: Search, nodes: int) -> None:
    """Reverse so many nodes at the path's free end."""
    search.reversed_to[search.reversals] = port_at(nodes - 1, 1)
    search.reversals += 1


@kernel
def run_slice(
    search: Search, packed: IntTable, start: int, seed: int, a: IntTable, b: IntTable, budget: int
) -> tuple[int, bool]:
    """Start or continue a descent on `packed`; return the gain and whether it has ended."""
    end_turn(search.costs.turns)
    open_slice(search, packed, start, seed, a, b)
    gain = descend(search, budget)
    await_turn(search.costs.turns)
    return gain, search.waiting == 0
