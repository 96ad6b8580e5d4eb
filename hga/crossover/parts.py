"""The two halves of EAX as kernels of their own, for plug-ins that choose the E-set themselves."""

from ..compiled import Ints, IntTable, inline, kernel, view
from ..search.costs import FORBIDDEN, NONE
from ..search.rng import Rng
from ..search.tour import (
    INTACT,
    ORDER,
    POSITION,
    Tour,
    adjacent,
    attach,
    commit,
    cut,
    discard,
    find_segments,
    link,
    shifted,
)
from .cycles import Cycles, find_cycles
from .subtours import Joiner, join_subtours


@kernel
def list_cycles(cycles: Cycles, tour: Tour, a: IntTable, b: IntTable, rng: Rng) -> None:
    attach(tour, a)
    find_cycles(cycles, tour, view(b[ORDER]), view(b[POSITION]), rng)


@kernel
def apply_cycles(joiner: Joiner, packed: IntTable, steps: IntTable) -> int:
    """Change a tour by whole AB-cycles. A step (u, v, w) removes the edge u-v and adds v-w.

    Returns NONE or else, with the tour unchanged, the first step that does not fit it.
    """
    tour, rows = joiner.tour, view(steps)
    attach(tour, packed)
    for i in range(len(rows)):
        if not _can_cut(tour, rows[i, 0], rows[i, 1]):
            discard(tour)
            return i
        cut(tour, rows[i, 0], rows[i, 1])
    for i in range(len(rows)):
        if _are_joined(tour, tour.position, rows[i, 1], rows[i, 2]):
            discard(tour)
            return i
        link(tour, rows[i, 1], rows[i, 2])
    find_segments(tour)
    join_subtours(joiner, FORBIDDEN)
    commit(tour)
    return NONE


@inline
def _can_cut(tour: Tour, u: int, v: int) -> bool:
    p, q = tour.position[u], tour.position[v]
    port = 2 * p + (shifted(tour.size, p, 1) == q)
    return adjacent(tour.position, u, v) and tour.partner[port] == INTACT


@inline
def _are_joined(tour: Tour, position: Ints, u: int, v: int) -> bool:
    """By an edge that is still there, or by a new one."""
    first, second = tour.partner[2 * position[u]], tour.partner[2 * position[u] + 1]
    return _can_cut(tour, u, v) or first >> 1 == position[v] or second >> 1 == position[v]
