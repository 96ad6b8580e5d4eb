"""Joining the subtours that pending cuts and links leave, smallest first, by 2-exchanges."""

from ...core.compiled import Ints, Longs, Struct, inline, step
from ...core.compiled.branchless import choose
from ...graph.costs import FORBIDDEN, NONE, Costs, cost, is_fixed
from ...graph.halting import count_work
from ...graph.lists import Lists
from ...graph.tour import (
    INTACT,
    Tour,
    cut_after,
    heading_of,
    link_ports,
    node_at,
    place_of,
    port_at,
    right_port,
    segment_length,
    shifted,
    side_of,
)

_DENSE_ENDS = 64  # nodes at each end of a segment, of which none is passed over


class Joiner(Struct):
    costs: Costs
    near: Lists
    tour: Tour
    is_hasty: bool = False  # whether it passes over unlikely exchanges; the lists must ascend
    stamp: int = 0  # marks that equal it are current
    visited: Longs  # by port
    inside: Longs  # by node
    best: int = 0  # the cheapest exchange so far: its cost, and the ports that it joins first
    ports: Ints


def new_joiner(costs: Costs, near: Lists, tour: Tour) -> Joiner:
    return Joiner(costs.size, costs=costs, near=near, tour=tour, visited=2 * costs.size, ports=2)


@step
def join_subtours(joiner: Joiner, allowance: int) -> int:
    """Make one tour of the segments and return what that cost; give up once it is `allowance`."""
    spent = 0
    while spent < allowance:
        count_work(joiner.costs, joiner.tour, joiner.tour.cut_count)
        entry = _smallest_subtour(joiner)
        if entry == NONE:
            break
        _find_exchange(joiner, entry)
        _make_exchange(joiner)
        spent += joiner.best
    return spent


@inline
def _next_entry(tour: Tour, port: int) -> int:
    """Return the port by which a subtour enters its next segment."""
    return tour.partner[tour.across[port]]


@inline
def _smallest_subtour(joiner: Joiner) -> int:
    """Return a port of the subtour with the fewest nodes, or NONE if there is only one."""
    tour = joiner.tour
    smallest = NONE
    fewest = joiner.tour.size
    joiner.stamp += 1
    for i in range(tour.cut_count):
        port = right_port(tour, i)
        nodes = 0
        while joiner.visited[port] != joiner.stamp:
            joiner.visited[port] = joiner.visited[tour.across[port]] = joiner.stamp
            nodes += segment_length(tour, port)
            port = _next_entry(tour, port)
        if 0 < nodes < fewest:
            smallest = port
            fewest = nodes
    return smallest


@step
def mark_lesser_subtours(joiner: Joiner) -> None:
    """Give the current stamp to the nodes of all subtours but the largest."""
    tour = joiner.tour
    largest = NONE
    most = 0
    for marking in range(2):
        joiner.stamp += 1
        for i in range(tour.cut_count):
            port = right_port(tour, i)
            nodes = 0
            while joiner.visited[port] != joiner.stamp:
                joiner.visited[port] = joiner.visited[tour.across[port]] = joiner.stamp
                if marking and i != largest:
                    _mark_segment(joiner, port)
                nodes += segment_length(tour, port)
                port = _next_entry(tour, port)
            if nodes > most:
                largest = i
                most = nodes


@inline
def _mark_segment(joiner: Joiner, port: int) -> None:
    """Give the current stamp to the nodes of the segment that starts at a port."""
    tour = joiner.tour
    inward = -heading_of(side_of(port))
    for i in range(segment_length(tour, port)):
        node = tour.order[shifted(tour.size, place_of(port), inward * i)]
        joiner.inside[node] = joiner.stamp


@inline
def _find_exchange(joiner: Joiner, entry: int) -> None:
    tour = joiner.tour
    joiner.best = 2 * FORBIDDEN
    # Mark the subtour's nodes, then look outward from each. Where a subtour is a whole cluster
    # no list leads out, but one of the edges that were cut must.
    for sweep in range(3):
        port = entry
        while sweep < 2 or joiner.best > FORBIDDEN // 2:
            if sweep == 0:
                _mark_segment(joiner, port)
            elif sweep == 1:
                _look_from_segment(joiner, port)
            else:
                _look_across_cut(joiner, port)
                _look_across_cut(joiner, tour.across[port])
            port = _next_entry(tour, port)
            if port == entry:
                break


@inline
def _look_from_segment(joiner: Joiner, port: int) -> None:
    """Look outward from a segment's nodes. A hasty joiner takes ever fewer towards the middle."""
    tour = joiner.tour
    inward = -heading_of(side_of(port))
    length = segment_length(tour, port)
    i = 0
    while i < length:
        _look_from(joiner, shifted(tour.size, place_of(port), inward * i))
        from_end = i if 2 * i < length else length - i
        i += 1 + (from_end // _DENSE_ENDS if joiner.is_hasty else 0)


@inline
def _look_from(joiner: Joiner, place: int) -> None:
    """Try a node's edges to other subtours.

    A hasty joiner stops at one that alone adds more than the cheapest exchange so far.
    """
    near = joiner.near
    tour = joiner.tour
    node = tour.order[place]
    count_work(joiner.costs, tour, near.length[node])
    saving = _longer_edge(joiner, place) if joiner.is_hasty else FORBIDDEN
    for k in range(near.length[node]):
        if joiner.is_hasty and near.cost[node, k] - saving >= joiner.best:
            break
        other = near.node[node, k]
        if joiner.inside[other] != joiner.stamp:
            _try_pair(joiner, place, tour.position[other], near.cost[node, k])


@inline
def _longer_edge(joiner: Joiner, place: int) -> int:
    tour = joiner.tour
    node = tour.order[place]
    before = cost(joiner.costs, node, node_at(tour, _facing(tour, port_at(place, 0))))
    after = cost(joiner.costs, node, node_at(tour, _facing(tour, port_at(place, 1))))
    return choose(before > after, before, after)


@step
def _look_across_cut(joiner: Joiner, port: int) -> None:
    tour = joiner.tour
    beyond = shifted(tour.size, place_of(port), heading_of(side_of(port)))
    u, v = node_at(tour, port), tour.order[beyond]
    if joiner.inside[v] != joiner.stamp:
        _try_pair(joiner, place_of(port), beyond, cost(joiner.costs, u, v))


@inline
def _facing(tour: Tour, port: int) -> int:
    """Return the port at the other end of a port's edge, old or new."""
    partner = tour.partner[port]
    return shifted(2 * tour.size, port, heading_of(side_of(port))) if partner == INTACT else partner


@step
def _try_pair(joiner: Joiner, here: int, there: int, bridge: int) -> None:
    """Try the four exchanges of (a, b) and (c, d) for (a, c) and (b, d)."""
    tour = joiner.tour
    costs = joiner.costs
    a, c = tour.order[here], tour.order[there]
    for a_port in range(port_at(here, 0), port_at(here + 1, 0)):
        b = node_at(tour, _facing(tour, a_port))
        opened = bridge - cost(costs, a, b)
        for c_port in range(port_at(there, 0), port_at(there + 1, 0)):
            d = node_at(tour, _facing(tour, c_port))
            total = opened + cost(costs, b, d) - cost(costs, c, d)
            if total < joiner.best and not (is_fixed(costs, a, b) or is_fixed(costs, c, d)):
                joiner.best = total
                joiner.ports[0] = a_port
                joiner.ports[1] = c_port


@inline
def _make_exchange(joiner: Joiner) -> None:
    tour = joiner.tour
    a_port = joiner.ports[0]
    c_port = joiner.ports[1]
    b_port = _facing(tour, a_port)
    d_port = _facing(tour, c_port)
    for i in range(2):
        port = joiner.ports[i]
        if tour.partner[port] == INTACT:
            left = port if side_of(port) else _facing(tour, port)
            _split_segment(tour, place_of(left))
    link_ports(tour, a_port, c_port)
    link_ports(tour, b_port, d_port)


@inline
def _split_segment(tour: Tour, place: int) -> None:
    left = NONE
    nearest = tour.size
    for i in range(tour.cut_count):
        gap = shifted(tour.size, place, -tour.cuts[i])
        if gap < nearest:
            left = right_port(tour, i)
            nearest = gap
    right = tour.across[left]
    cut_after(tour, place)
    after = right_port(tour, tour.cut_count - 1)
    before = port_at(place, 1)
    tour.across[left] = before
    tour.across[before] = left
    tour.across[after] = right
    tour.across[right] = after
