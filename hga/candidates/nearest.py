"""Lists of near cities: as a source, and to fill the holes that other sources leave."""

import numpy as np

from ..compiled import IntTable
from ..search.costs import NONE, edge_costs
from ..search.lists import merge_tables
from ..search.neighbours import Neighbours
from .survey import Length, Proposal, Survey


def nearest(
    survey: Survey, *, length: Length = 20, delaunay: bool = False, reduced: bool = False
) -> Proposal:
    """The `length` nearest cities and, with `delaunay`, the neighbours in a triangulation.

    With `reduced`, near means cheap under the potentials.
    """
    neighbours = survey.neighbours if reduced else survey.neighbours.plain
    return Proposal(near_table(neighbours, length, delaunay))


def near_table(neighbours: Neighbours, length: int, delaunay: bool) -> IntTable:
    table = neighbours.cheapest(length)
    return merge_tables([table, neighbours.delaunay]) if delaunay else table


def quick_table(neighbours: Neighbours, length: int = 5) -> IntTable:
    """Lists that cost little, for what has to run before the real ones exist."""
    return complete_table(neighbours, near_table(neighbours, length, delaunay=True))


def complete_table(neighbours: Neighbours, table: IntTable) -> IntTable:
    """Fill empty lists with near cities, and let any city be a free end of a path."""
    graph, instance = neighbours.graph, neighbours.graph.instance
    empty = ((table == NONE) | (table == np.arange(graph.size)[:, None])).all(axis=1)
    if empty[: neighbours.located].any():
        table = merge_tables([table, np.where(empty[:, None], neighbours.cheapest(5), NONE)])
    if instance.open and (instance.start is None or instance.end is None):
        hub = np.full((graph.size, 1), graph.node[instance.size], np.int32)
        hub[1::2] -= graph.directed  # an exit goes to the hub's entry
        table = merge_tables([hub, table])
    if graph.costs.hub != NONE:  # the likeliest ends are the cities far from their neighbours
        near = neighbours.nearest(2)[:-1, 1]
        lonely = np.argsort(-edge_costs(graph.costs, np.arange(len(near)), near), kind="stable")
        table = table.copy()
        table[-1, : len(lonely)] = lonely[: table.shape[1]]
    return table
