"""Neighbours: the nearest ones, and those in a Delaunay triangulation."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from .. import limits
from ..compiled import IntTable
from ..search import costs as kinds
from ..search.costs import NONE, edge_costs
from ..search.lists import merge_tables, rank_edges
from ..search.workers import parallel
from ..search.workshop import Workshop

Length = Annotated[int, Field(ge=1, le=1000)]
_NORMS = {kinds.MANHATTAN: 1.0, kinds.MAXIMUM: np.inf}
_TASK_CELLS = 200_000
_TILE = 20_000  # points in one triangulation; larger ones take more than linear time
_DELAUNAY_LENGTH = 8


def nearest(shop: Workshop, *, length: Length = 20, delaunay: bool = False) -> IntTable:
    """The `length` nearest cities and, with `delaunay`, the neighbours in a triangulation."""
    table = nearest_table(shop, length)
    return merge_tables([table, delaunay_table(shop)]) if delaunay else table


def located(shop: Workshop) -> int:
    """How many nodes are places: all but a hub among coordinates, which comes last."""
    return shop.graph.size - (shop.graph.costs.hub != NONE)


def closest(shop: Workshop, nodes: NDArray[Any], count: int) -> IntTable:
    """For each of some located nodes, the `count` closest, nearest first; it may be among them."""
    costs = shop.graph.costs
    if costs.kind >= kinds.MATRIX:
        return _closest_in_rows(
            edge_costs(costs, nodes[:, None], np.arange(costs.size)), nodes, count
        )
    found = _tree(shop).query(_tree(shop).data[nodes], count, p=_NORMS.get(costs.kind, 2.0))[1]
    return found.reshape(len(nodes), count).astype(np.int32)


def _closest_in_rows(rows: NDArray[Any], nodes: NDArray[Any], count: int) -> IntTable:
    """Ties go to the nodes that follow each one, or all lists would hold the same few."""
    size = rows.shape[1]
    ranks = np.minimum(rows, 2**62 // size - 1) * size + (np.arange(size) - nodes[:, None]) % size
    found = np.argpartition(ranks, count - 1, axis=1)[:, :count]
    order = np.argsort(np.take_along_axis(ranks, found, 1), axis=1)
    return np.take_along_axis(found, order, 1).astype(np.int32)


def _tree(shop: Workshop) -> Any:
    from scipy.spatial import KDTree

    if "tree" not in shop.memo:
        costs = shop.graph.costs
        axes = 3 if costs.points[:, 2].any() else 2
        shop.memo["tree"] = KDTree(costs.points[: located(shop), :axes], balanced_tree=False)
    return shop.memo["tree"]


def _in_slices(shop: Workshop, rows: int, make: Callable[[NDArray[Any]], IntTable]) -> IntTable:
    count = located(shop)
    slices = np.array_split(np.arange(count), max(-(-count // max(rows, 1)), 1))
    return np.vstack(shop.workers.map(parallel(make), slices))


def nearest_table(shop: Workshop, length: int) -> IntTable:
    size, count = shop.graph.size, located(shop)
    length = min(length, count - 1)
    limits.check(size * length, limits.LIST_ENTRIES, "candidate list entries")
    known = shop.memo.get("nearest")
    if known is not None and known.shape[1] == length:
        return known

    def query(nodes: NDArray[Any]) -> IntTable:
        found = closest(shop, nodes, length + 1)
        itself = found == nodes[:, None]
        if shop.graph.directed:
            itself = found == nodes[:, None] ^ 1
        itself[~itself.any(axis=1), -1] = True
        return found[~itself].reshape(len(nodes), length)

    width = size if shop.graph.costs.kind >= kinds.MATRIX else length
    table = _in_slices(shop, min(_TASK_CELLS // width, count // shop.workers.threads + 1), query)
    shop.memo["nearest"] = np.pad(table, ((0, size - count), (0, 0)), constant_values=NONE)
    return shop.memo["nearest"]


def delaunay_table(shop: Workshop) -> IntTable:
    """Neighbours on every side, which is how lists reach out of a cluster or along a row.

    Empty unless the cities lie in a plane or on the globe.
    """
    graph, count = shop.graph, located(shop)
    if "delaunay" not in shop.memo:
        table = np.full((graph.size, _DELAUNAY_LENGTH), NONE, np.int32)
        if graph.costs.kind < kinds.MATRIX and graph.instance._data.shape[1] == 2:
            table[:count] = _in_slices(shop, _TILE, lambda nodes: _triangulate(shop, nodes))
        shop.memo["delaunay"] = table
    return shop.memo["delaunay"]


def _triangulate(shop: Workshop, nodes: NDArray[Any]) -> IntTable:
    from scipy.spatial import Delaunay, QhullError

    table = np.full((len(nodes), _DELAUNAY_LENGTH), NONE, np.int32)
    points = shop.graph.instance._data[shop.graph.city[nodes]]
    points = (points - points.mean(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    # Points on one line or circle make Qhull fail or crawl; a little noise keeps them apart.
    points += np.random.default_rng(0).normal(0, 1e-6, points.shape)
    try:
        starts, vs = Delaunay(points).vertex_neighbor_vertices
    except QhullError:
        return table
    us = np.repeat(np.arange(len(nodes)), np.diff(starts))
    us, vs = us[us < vs], vs[us < vs]
    costs = edge_costs(shop.graph.costs, nodes[us], nodes[vs])
    found = rank_edges(len(nodes), us, vs, costs, _DELAUNAY_LENGTH)
    table[:, : found.shape[1]] = np.where(found == NONE, NONE, nodes[found])
    return table


def complete_table(shop: Workshop, table: IntTable) -> IntTable:
    """Fill empty lists with near cities, and let any city be a free end of a path."""
    graph, instance = shop.graph, shop.graph.instance
    empty = ((table == NONE) | (table == np.arange(graph.size)[:, None])).all(axis=1)
    if empty[: located(shop)].any():
        table = merge_tables([table, np.where(empty[:, None], nearest_table(shop, 5), NONE)])
    if instance.open and (instance.start is None or instance.end is None):
        hub = np.full((graph.size, 1), graph.node[instance.size], np.int32)
        hub[1::2] -= graph.directed  # an exit goes to the hub's entry
        table = merge_tables([hub, table])
    if graph.costs.hub != NONE:  # the likeliest ends are the cities far from their neighbours
        near = nearest_table(shop, 2)[:-1, 1]
        lonely = np.argsort(-edge_costs(graph.costs, np.arange(len(near)), near), kind="stable")
        table = table.copy()
        table[-1, : len(lonely)] = lonely[: table.shape[1]]
    return table
