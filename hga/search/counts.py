"""How many tours hold each edge, as one linked list for each node: no table of N by N."""

import numpy as np

from ..compiled import Floats, Ints, IntTable, Struct, inline, kernel, step, view
from .costs import NONE
from .tour import ORDER, POSITION, adjacent, foreign_edges, shifted

_OTHER, _COUNT, _NEXT = range(3)


class EdgeCounts(Struct):
    """Entry u starts the list of node u's edges to higher nodes. Idle entries are used again."""

    size: int
    entries: IntTable
    used: int
    scratch: Ints
    loss: Floats  # by count: the diversity lost when one more tour takes such an edge


def new_counts(size: int, loss: Floats | None = None) -> EdgeCounts:
    return EdgeCounts(
        size=size,
        entries=_idle_entries(3 * size),
        used=size,
        scratch=np.zeros(size, np.int32),
        loss=np.zeros(0) if loss is None else loss,
    )


def _idle_entries(count: int) -> IntTable:
    return np.tile(np.array([NONE, 0, NONE], np.int32), (count, 1))


def _reserve(counts: EdgeCounts, room: int) -> None:
    if counts.used + room > len(counts.entries):
        counts.entries = np.vstack([counts.entries, _idle_entries(counts.used // 2 + room)])


@inline
def count_of(counts: EdgeCounts, u: int, v: int) -> int:
    entries = counts.entries
    entry, other = (u, v) if u < v else (v, u)
    while entry != NONE:
        if entries[entry, _OTHER] == other:
            return entries[entry, _COUNT]
        entry = entries[entry, _NEXT]
    return 0


@inline
def loss_by_adding(counts: EdgeCounts, u: int, v: int) -> float:
    return counts.loss[count_of(counts, u, v)]


@inline
def loss_by_removing(counts: EdgeCounts, u: int, v: int) -> float:
    count = count_of(counts, u, v)
    return -counts.loss[count - 1 if count > 0 else 0]


@inline
def merit(gain: int, loss: float) -> float:
    """Cost gained for each unit of diversity lost. A gain that loses none comes first."""
    return gain / (loss if loss > 1e-9 else 1e-9)


@step
def _change(counts: EdgeCounts, u: int, v: int, change: int) -> None:
    entries = counts.entries
    entry, other = (u, v) if u < v else (v, u)
    idle = last = NONE
    while entry != NONE:
        if entries[entry, _OTHER] == other:
            entries[entry, _COUNT] += change
            return
        if entries[entry, _COUNT] == 0 and idle == NONE:
            idle = entry
        last, entry = entry, entries[entry, _NEXT]
    if idle == NONE:
        idle = entries[last, _NEXT] = counts.used
        counts.used += 1
    entries[idle, _OTHER], entries[idle, _COUNT] = other, change


@kernel
def _add_ring(counts: EdgeCounts, nodes: Ints) -> None:
    ring = view(nodes)
    for i in range(len(ring)):
        _change(counts, ring[i], ring[shifted(len(ring), i, 1)], 1)


def add_ring(counts: EdgeCounts, nodes: Ints) -> None:
    """Count the edges of a tour through some or all of the nodes."""
    _reserve(counts, len(nodes))
    _add_ring(counts, nodes)


@kernel
def _exchange(counts: EdgeCounts, old: IntTable, new: IntTable, apply: bool) -> float:
    """The diversity lost if `new` replaced `old`, or NONE if `apply` finds too little room."""
    size, loss = counts.size, 0.0
    old_order, old_position = view(old[ORDER]), view(old[POSITION])
    new_order, new_position = view(new[ORDER]), view(new[POSITION])
    changed = foreign_edges(new_order, old_position, counts.scratch)
    if apply and counts.used + changed > len(counts.entries):
        return NONE
    previous = counts.scratch[changed - 1] if changed else 0
    for i in range(changed):
        place = counts.scratch[i]
        u, v = new_order[place], new_order[shifted(size, place, 1)]
        if apply:
            _change(counts, u, v, 1)
        else:
            loss += loss_by_adding(counts, u, v)
        # Lost edges end at the same nodes. One between two new edges is looked at once.
        for end in range(2 if shifted(size, previous, 1) == place else 0, 4):
            node = u if end < 2 else v
            other = old_order[shifted(size, old_position[node], 2 * (end & 1) - 1)]
            if other > node and not adjacent(new_position, node, other):
                if apply:
                    _change(counts, node, other, -1)
                else:
                    loss += loss_by_removing(counts, node, other)
        previous = place
    return loss


def replace_tour(counts: EdgeCounts, old: IntTable, new: IntTable) -> None:
    if _exchange(counts, old, new, True) == NONE:
        _reserve(counts, counts.size)
        _exchange(counts, old, new, True)


def replacement_loss(counts: EdgeCounts, old: IntTable, new: IntTable) -> float:
    return _exchange(counts, old, new, False)


def counted_edges(counts: EdgeCounts) -> tuple[Ints, Ints, Ints]:
    """Every edge in use, as (lower nodes, higher nodes, counts), sorted by its nodes."""
    owners = entry = np.arange(counts.size, dtype=np.int32)
    found = []
    while len(entry):
        rows = counts.entries[entry]
        found.append(np.column_stack([owners, rows[:, :_NEXT]])[rows[:, _COUNT] > 0])
        going_on = rows[:, _NEXT] != NONE
        owners, entry = owners[going_on], rows[going_on, _NEXT]
    edges = np.vstack(found)
    us, vs, tally = edges[np.argsort(edges[:, 0].astype(np.int64) * counts.size + edges[:, 1])].T
    return us, vs, tally


@kernel
def _histogram(counts: EdgeCounts, out: Ints) -> None:
    for entry in range(counts.used):
        view(out)[counts.entries[entry, _COUNT]] += 1


def entropy(counts: EdgeCounts, tours: int) -> float:
    """The edge entropy of a population, in nats. It is 0 when all tours are equal."""
    edges = np.zeros(tours + 1, np.int32)
    _histogram(counts, edges)
    share = np.arange(1, tours + 1) / tours
    return float(edges[1:] @ (share * -np.log(share))) + 0.0
