"""Edge assembly crossover (Nagata and Kobayashi, INFORMS J. Computing 25(2), 2013).

A trial applies an E-set to parent A and joins the subtours. Its merit is the cost gained for each
unit of diversity lost. Joining seldom helps, so the merit of the E-set alone is a good ceiling:
trials are made in that order, and only until none left can beat the best. The child may take
several E-sets, one after the other, which spreads the O(N) cost of comparing the parents.
"""

from ...core.compiled import (
    Bytes,
    Floats,
    Ints,
    IntTable,
    Longs,
    Struct,
    inline,
    kernel,
    step,
    view,
)
from ...core.compiled.turns import await_turn, end_turn
from ...core.rng import Rng, below
from ...graph.costs import FORBIDDEN, NONE, Costs, cost
from ...graph.counts import EdgeCounts, loss_by_adding, loss_by_removing, merit
from ...graph.halting import count_work
from ...graph.lists import Lists
from ...graph.tour import (
    ORDER,
    POSITION,
    Tour,
    adjacent,
    attach,
    commit,
    cut,
    discard,
    find_segments,
    forget_changes,
    gained_edge,
    left_port,
    link,
    lost_edge,
    node_at,
    right_port,
    undo_changes,
)
from ...search.lk import descend
from ...search.moves import TO_THE_END, Search, activate, clear_queue
from .cycles import Cycles, b_edge_end, cycle_size, find_cycles, new_cycles
from .esets import (
    BLOCK2,
    RANDOM,
    SINGLE,
    Blocks,
    ESets,
    add_blocks,
    add_random,
    add_singles,
    new_blocks,
    new_esets,
)
from .subtours import Joiner, join_subtours, new_joiner

Refiner = Search | None
"""LK for every trial, which must work on `eax.tour`."""
_UNTRIED = 1e300  # above any merit
_TRIALS_PER_ESET = 3  # for each after the first; more find better ones, and slow a mating down


class EaxWork(Struct):
    costs: Costs
    tour: Tour
    rng: Rng
    cycles: Cycles
    esets: ESets
    blocks: Blocks
    joiner: Joiner
    trials: int
    strategy: int = SINGLE
    multiple: int = 0  # the K of k-multiple
    share: float = 0.0  # a child takes one E-set, and this many more for each AB-cycle
    cycle_gain: Longs
    cycle_loss: Floats
    merits: Floats  # by E-set: measured if `tried`, else the ceiling; 0 once it is out
    tried: Bytes
    b_position: Ints


def new_eax(costs: Costs, near: Lists, tour: Tour, trials: int) -> EaxWork:
    size = costs.size
    return EaxWork(
        size,
        costs=costs,
        tour=tour,
        rng=Rng(),
        cycles=new_cycles(size),
        esets=new_esets(size, trials),
        blocks=new_blocks(size),
        joiner=new_joiner(costs, near, tour),
        trials=trials,
        merits=size + trials,
        tried=size + trials,
        b_position=0,
    )


@kernel
def cross(
    eax: EaxWork,
    counts: EdgeCounts,
    a: IntTable,
    b: IntTable,
    child: IntTable,
    seed: int,
    lk: Refiner,
) -> int:
    """Write a child of two packed tours to `child`; return how much less it costs than `a`."""
    end_turn(eax.costs.turns)
    gain = 0
    if start_mating(eax, a, b, seed):
        offer_esets(eax, eax.strategy)
        rate_esets(eax, counts, eax.strategy, lk is not None)
        start_child(eax, a, child)
        gain = _take_best_esets(eax, counts, lk)
    await_turn(eax.costs.turns)
    return gain


@step
def start_mating(eax: EaxWork, a: IntTable, b: IntTable, seed: int) -> bool:
    """Find the AB-cycles; False if they can give nothing but the parents."""
    eax.rng.state = seed
    attach(eax.tour, a)
    eax.b_position = view(b[POSITION])
    find_cycles(eax.cycles, eax.tour, view(b[ORDER]), eax.b_position, eax.rng)
    return eax.cycles.count > 1


@step
def start_child(eax: EaxWork, a: IntTable, child: IntTable) -> None:
    source = view(a)
    target = view(child)
    for row in range(2):
        for i in range(eax.tour.size):
            target[row, i] = source[row, i]
    attach(eax.tour, child)


@inline
def _further_esets(eax: EaxWork) -> int:
    """Return how many E-sets a child may take after its first."""
    return int(eax.share * eax.cycles.count)


@inline
def _trials_allowed(eax: EaxWork) -> int:
    return eax.trials + _TRIALS_PER_ESET * _further_esets(eax)


@step
def offer_esets(eax: EaxWork, strategy: int) -> None:
    eax.esets.count = 0
    if strategy == RANDOM:
        add_random(eax.esets, eax.cycles, eax.trials, eax.rng)
    elif strategy == BLOCK2:
        add_blocks(eax.esets, eax.cycles, eax.blocks, _trials_allowed(eax), eax.rng)
    else:
        add_singles(eax.esets, eax.cycles)


@step
def rate_esets(eax: EaxWork, counts: EdgeCounts, strategy: int, refining: bool) -> None:
    """Give each E-set its ceiling. LK may mend any trial, so with it the order is random."""
    cycles = eax.cycles
    esets = eax.esets
    for cycle in range(cycles.count):
        _rate_cycle(eax, counts, cycle, strategy == RANDOM or strategy == BLOCK2)
    for eset in range(esets.count):
        gain = 0
        loss = 0.0
        size = 0
        for i in range(esets.start[eset], esets.start[eset + 1]):
            gain += eax.cycle_gain[esets.members[i]]
            loss += eax.cycle_loss[esets.members[i]]
            size += cycle_size(cycles, esets.members[i])
        eax.tried[eset] = 0
        if size == 0 or size == cycles.distance:
            eax.merits[eset] = 0.0  # a copy of B would only cost diversity
        elif refining:
            eax.merits[eset] = _UNTRIED * (1 + below(eax.rng, 2**20))
        else:
            eax.merits[eset] = merit(gain, loss)


@inline
def cycle_gain(eax: EaxWork, cycle: int) -> int:
    cycles = eax.cycles
    nodes = eax.cycles.nodes
    gain = 0
    for i in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
        gain += cost(eax.costs, nodes[i], nodes[i + 1])
        gain -= cost(eax.costs, nodes[i + 1], b_edge_end(cycles, cycle, i))
    return gain


@inline
def _rate_cycle(eax: EaxWork, counts: EdgeCounts, cycle: int, in_company: bool) -> None:
    cycles = eax.cycles
    nodes = eax.cycles.nodes
    gain = cycle_gain(eax, cycle)
    loss = 0.0
    if gain > 0 or in_company:
        for i in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
            loss += loss_by_removing(counts, nodes[i], nodes[i + 1])
            loss += loss_by_adding(counts, nodes[i + 1], b_edge_end(cycles, cycle, i))
    eax.cycle_gain[cycle] = gain
    eax.cycle_loss[cycle] = loss


@inline
def _take_best_esets(eax: EaxWork, counts: EdgeCounts, refiner: Refiner) -> int:
    wanted = 1 + _further_esets(eax)
    total = 0
    trials_left = _trials_allowed(eax)
    while wanted > 0:
        count_work(eax.costs, eax.tour, eax.esets.count)
        eset, rival = _best_two(eax, trials_left > 0)
        if eset == NONE:
            break
        if not eax.tried[eset]:
            trials_left -= 1
        gain, loss = _make_trial(eax, counts, refiner, eset)
        if gain > 0 and (eax.tried[eset] or merit(gain, loss) >= rival):
            commit(eax.tour)
            eax.merits[eset] = 0.0
            total += gain
            wanted -= 1
        else:
            discard(eax.tour)
            if refiner is not None:
                undo_changes(eax.tour)
            eax.merits[eset] = merit(gain, loss)
            eax.tried[eset] = 1
    return total


@step
def _best_two(eax: EaxWork, untried_too: bool) -> tuple[int, float]:
    """Return the E-set of highest merit, and the merit of the next."""
    best = NONE
    highest = 0.0
    rival = 0.0
    for eset in range(eax.esets.count):
        value = eax.merits[eset]
        if value > rival and (untried_too or eax.tried[eset]):
            if value > highest:
                rival = highest
                highest = value
                best = eset
            else:
                rival = value
    return best, rival


@inline
def _make_trial(eax: EaxWork, counts: EdgeCounts, refiner: Refiner, eset: int) -> tuple[int, float]:
    """Leave a trial child in the tour; return the cost gained and the diversity lost."""
    forget_changes(eax.tour)
    if not _still_applies(eax, eset):
        return 0, 0.0
    return finish_trial(eax, counts, refiner, eset, True)


@inline
def finish_trial(
    eax: EaxWork, counts: EdgeCounts, refiner: Refiner, eset: int, gives_up: bool
) -> tuple[int, float]:
    """Apply an E-set and join the subtours; return the cost gained and the diversity lost.

    If it `gives_up`, joining ends once it has cost all that the E-set gained.
    """
    gain = exchange_edges(eax, eset)
    if refiner is not None:
        gain -= join_subtours(eax.joiner, FORBIDDEN)
        gain += _refine_trial(refiner, eax.b_position)
        return gain, _committed_loss(eax.tour, counts)
    gain -= join_subtours(eax.joiner, gain if gives_up else FORBIDDEN)
    return gain, _pending_loss(eax.tour, counts) if gain > 0 else 0.0


@step
def _still_applies(eax: EaxWork, eset: int) -> bool:
    """Tell whether the child, which may have other E-sets, has A's edges of one and not B's."""
    cycles = eax.cycles
    nodes = eax.cycles.nodes
    position = eax.tour.position
    for member in range(eax.esets.start[eset], eax.esets.start[eset + 1]):
        cycle = eax.esets.members[member]
        for i in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
            if not adjacent(position, nodes[i], nodes[i + 1]):
                return False
            if adjacent(position, nodes[i + 1], b_edge_end(cycles, cycle, i)):
                return False
    return True


@step
def exchange_edges(eax: EaxWork, eset: int) -> int:
    """Cut A's edges of an E-set and link B's; return the cost gained."""
    cycles = eax.cycles
    nodes = eax.cycles.nodes
    gain = 0
    for member in range(eax.esets.start[eset], eax.esets.start[eset + 1]):
        cycle = eax.esets.members[member]
        gain += eax.cycle_gain[cycle]
        for i in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
            cut(eax.tour, nodes[i], nodes[i + 1])
        for i in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
            link(eax.tour, nodes[i + 1], b_edge_end(cycles, cycle, i))
    find_segments(eax.tour)
    return gain


@step
def _pending_loss(tour: Tour, counts: EdgeCounts) -> float:
    loss = 0.0
    for i in range(tour.cut_count):
        left = left_port(tour, i)
        right = right_port(tour, i)
        loss += loss_by_removing(counts, node_at(tour, left), node_at(tour, right))
        for port in (left, right):
            if port < tour.partner[port]:
                u, v = node_at(tour, port), node_at(tour, tour.partner[port])
                if adjacent(tour.position, u, v):  # a join put it back
                    loss -= loss_by_removing(counts, u, v)
                else:
                    loss += loss_by_adding(counts, u, v)
    return loss


@step
def _refine_trial(refiner: Search, b_position: Ints) -> int:
    """Run LK from the edges that neither parent has, as for a finished child."""
    tour = refiner.tour
    commit(tour)
    clear_queue(refiner)
    for i in range(tour.touched_count):
        node = tour.touched[i]
        for side in range(2):
            other = gained_edge(tour, node, side)
            if other != NONE and not adjacent(b_position, node, other):
                activate(refiner, node)
                activate(refiner, other)
    return descend(refiner, TO_THE_END)


@step
def _committed_loss(tour: Tour, counts: EdgeCounts) -> float:
    loss = 0.0
    for i in range(tour.touched_count):
        node = tour.touched[i]
        for side in range(2):
            gained = gained_edge(tour, node, side)
            if gained != NONE:
                loss += loss_by_adding(counts, node, gained)
            lost = lost_edge(tour, node, side)
            if lost != NONE:
                loss += loss_by_removing(counts, node, lost)
    return loss
