"""Candidates at which LK can expect to remove a long edge.

Where cities stand in rows, a tour must jump between the rows' ends. Those are seldom among each
other's nearest, but the pre-execution shows which cities have long edges.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.compiled import Floats, Ints, IntTable, Struct, inline, kernel
from ...graph.costs import NONE, Costs, cost, edge_costs

_SAVING = 3.0  # times a city's typical edge; more finds further ends, and lengthens the lists


class _Ranking(Struct):
    costs: Costs
    table: IntTable
    saving: Floats  # by node
    last_seen_from: Ints
    best: IntTable
    prices: Floats  # of one row of `best`


def lookahead_table(
    costs: Costs, table: IntTable, counted: tuple[NDArray[Any], ...], length: int
) -> IntTable:
    """Return each node's candidates' candidates whose edge costs least, less what it may save.

    `counted` has the two ends and the count of each edge of the pre-execution.
    """
    us, vs, counts = counted
    ends = np.append(us, vs)
    squares = counts * edge_costs(costs, us, vs).astype(float) ** 2
    uses = np.bincount(ends, np.tile(counts, 2), costs.size)
    mean_square = np.bincount(ends, np.tile(squares, 2), costs.size) / np.maximum(uses, 1)
    ranking = _Ranking(
        costs=costs,
        table=table,
        saving=_SAVING * np.sqrt(mean_square),
        last_seen_from=np.full(costs.size, NONE, np.int32),
        best=np.full((costs.size, length), NONE, np.int32),
        prices=length,
    )
    _rank(ranking, table.shape[1])
    return ranking.best


@kernel
def _rank(ranking: _Ranking, width: int) -> None:
    table = ranking.table
    for node in range(ranking.costs.size):
        ranking.last_seen_from[node] = node
        for k in range(len(ranking.prices)):
            ranking.prices[k] = np.inf
        for i in range(width):
            via = table[node, i]
            if via == NONE:
                break
            for j in range(width):
                other = table[via, j]
                if other == NONE:
                    break
                if ranking.last_seen_from[other] != node:
                    ranking.last_seen_from[other] = node
                    _offer(ranking, node, other)


@inline
def _offer(ranking: _Ranking, node: int, other: int) -> None:
    price = cost(ranking.costs, node, other) - ranking.saving[other]
    k = len(ranking.prices) - 1
    if price >= ranking.prices[k]:
        return
    while k > 0 and price < ranking.prices[k - 1]:
        ranking.prices[k] = ranking.prices[k - 1]
        ranking.best[node, k] = ranking.best[node, k - 1]
        k -= 1
    ranking.prices[k] = price
    ranking.best[node, k] = other
